% At each restart, `out` gets the value of `input` in the last solution.
predicate fzn_on_restart_sol_int(var int: input, var int: out);
