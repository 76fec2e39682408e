include "treillis_globals.mzn";

predicate fzn_lex_less_bool(array[int] of var bool: xs, array[int] of var bool: ys) =
    treillis_lex_less([bool2int(v) | v in xs], [bool2int(v) | v in ys]);
