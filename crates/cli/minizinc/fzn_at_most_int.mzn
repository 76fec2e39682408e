include "treillis_globals.mzn";

predicate fzn_at_most_int(int: n, array[int] of var int: xs, int: value) =
    treillis_count(xs, value, 0, n);
