% The search is complete after a run in which `marker` is true.
predicate fzn_on_restart_complete(var bool: marker);
