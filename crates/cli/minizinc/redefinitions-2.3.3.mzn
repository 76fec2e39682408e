% Membership of a set of floats stays one constraint.

predicate float_set_in(var float: x, set of float: s);
predicate float_set_in_reif(var float: x, set of float: s, var bool: b);
