include "treillis_globals.mzn";

predicate fzn_count_gt(array[int] of var int: x, var int: y, var int: c) =
    treillis_count(x, y, 0, c - 1);
