include "treillis_globals.mzn";

predicate fzn_inverse(array[int] of var int: f, array[int] of var int: invf) =
    treillis_inverse(treillis_first(index_set(f)), f, treillis_first(index_set(invf)), invf);
