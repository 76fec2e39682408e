include "treillis_globals.mzn";

predicate fzn_lex_lesseq_bool_reif(array[int] of var bool: xs, array[int] of var bool: ys, var bool: c) =
    treillis_lex_lesseq_reif([bool2int(v) | v in xs], [bool2int(v) | v in ys], c);
