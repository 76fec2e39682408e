include "treillis_globals.mzn";

predicate fzn_exactly_int(int: n, array[int] of var int: x, int: v) =
    treillis_count(x, v, n, n);
