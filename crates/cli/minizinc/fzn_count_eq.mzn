include "treillis_globals.mzn";

predicate fzn_count_eq(array[int] of var int: x, var int: y, var int: c) =
    treillis_count(x, y, c, c);
