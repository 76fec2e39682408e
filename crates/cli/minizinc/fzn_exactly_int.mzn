include "treillis_globals.mzn";

predicate fzn_exactly_int(int: n, array[int] of var int: xs, int: value) =
    treillis_count(xs, value, n, n);
