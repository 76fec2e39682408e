include "treillis_globals.mzn";

predicate fzn_global_cardinality(array[int] of var int: x, array[int] of int: cover,
        array[int] of var int: counts) =
    treillis_cardinality(x, cover, counts, counts)
    % The standard library bounds the sum even where a value is counted twice.
    /\ if card(array2set(cover)) < length(cover) then sum(counts) <= length(x) else true endif;
