Maximize
 obj: x + y + [ -2 x ^ 2 + 4 x * y ] / 2
Subject To
 c1: x + y <= 1
End
