include "treillis_globals.mzn";

predicate fzn_at_least_int(int: n, array[int] of var int: xs, int: value) =
    treillis_count(xs, value, n, length(xs));
