"""Problems whose terms and constraints each fit into one of many small sets of variables, the bags."""
