(set-logic QF_NRA)
(declare-fun x () Real)
(assert (let ((.def_0 (pow x 2.0))) (let ((.def_1 (< (- (/ 3 2)) .def_0))) .def_1)))
(check-sat)
