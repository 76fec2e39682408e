include "treillis_globals.mzn";

predicate fzn_count_eq(array[int] of var int: xs, var int: value, var int: n) =
    treillis_count(xs, value, n, n);
