include "treillis_globals.mzn";

predicate fzn_all_different_int(array[int] of var int: xs) =
    treillis_all_different(xs);
