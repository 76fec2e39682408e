include "treillis_globals.mzn";

predicate fzn_at_most_int(int: n, array[int] of var int: x, int: v) =
    treillis_count(x, v, 0, n);
