include "treillis_globals.mzn";

predicate fzn_at_least_int(int: n, array[int] of var int: x, int: v) =
    treillis_count(x, v, n, length(x));
