include "fzn_disjunctive_opt.mzn";
include "fzn_disjunctive_strict_opt_decomp.mzn";

% Only a task without duration makes this stricter than the other form.
predicate fzn_disjunctive_strict_opt(array[int] of var opt int: start, array[int] of var int: duration) =
    if forall (d in duration) (has_bounds(d) /\ lb(d) > 0) then fzn_disjunctive_opt(start, duration)
    else fzn_disjunctive_strict_opt_decomp(start, duration) endif;
