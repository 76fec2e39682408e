% At each restart, `s` says how the last run ended.
predicate fzn_on_restart_status(var int: s);
