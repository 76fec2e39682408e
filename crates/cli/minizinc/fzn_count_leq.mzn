include "treillis_globals.mzn";

predicate fzn_count_leq(array[int] of var int: xs, var int: value, var int: n) =
    treillis_count(xs, value, n, length(xs));
