include "treillis_globals.mzn";

predicate fzn_count_lt(array[int] of var int: x, var int: y, var int: c) =
    treillis_count(x, y, c + 1, length(x));
