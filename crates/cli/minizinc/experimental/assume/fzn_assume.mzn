% The solver requires these, and names a minimal core of them if there is no solution.
predicate fzn_assume(array[int] of var bool: b);
