include "treillis_globals.mzn";

predicate fzn_bin_packing_load(array[int] of var int: load, array[int] of var int: bin,
        array[int] of int: weight) =
    forall (b in bin) (b in index_set(load))
    /\ forall (l in load) (l in 0..sum(weight))
    /\ treillis_bin_packing_load(treillis_first(index_set(load)), load, bin, weight);
