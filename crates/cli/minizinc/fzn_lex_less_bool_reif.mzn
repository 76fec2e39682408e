include "treillis_globals.mzn";

predicate fzn_lex_less_bool_reif(array[int] of var bool: xs, array[int] of var bool: ys, var bool: c) =
    treillis_lex_less_reif([bool2int(v) | v in xs], [bool2int(v) | v in ys], c);
