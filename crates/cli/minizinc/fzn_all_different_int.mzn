include "treillis_globals.mzn";

predicate fzn_all_different_int(array[int] of var int: x) =
    treillis_all_different(x);
