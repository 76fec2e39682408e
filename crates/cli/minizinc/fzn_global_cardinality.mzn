include "treillis_globals.mzn";

predicate fzn_global_cardinality(array[int] of var int: xs, array[int] of int: cover,
        array[int] of var int: count) =
    treillis_cardinality(xs, cover, count, count)
    % The standard library bounds the sum even where a value is counted twice.
    /\ if card(array2set(cover)) < length(cover) then sum(count) <= length(xs) else true endif;
