include "treillis_globals.mzn";

predicate fzn_seq_precede_chain_int(array[int] of var int: xs) =
    % No term can be more than its place, so the chain need not go further than the length.
    let { int: last = max([0] ++ [if has_bounds(x) then min(ub(x), length(xs)) else length(xs) endif | x in xs]) } in
    forall (x in xs) (x <= last) /\ treillis_value_precede_chain([v | v in 1..last], xs);
