include "treillis_globals.mzn";

predicate fzn_count_lt(array[int] of var int: xs, var int: value, var int: n) =
    treillis_count(xs, value, n + 1, length(xs));
