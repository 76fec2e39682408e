include "treillis_globals.mzn";

predicate fzn_count_gt(array[int] of var int: xs, var int: value, var int: n) =
    treillis_count(xs, value, 0, n - 1);
