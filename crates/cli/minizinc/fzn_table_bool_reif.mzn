include "treillis_globals.mzn";

predicate fzn_table_bool_reif(array[int] of var bool: x, array[int, int] of bool: t, var bool: b) =
    if length(x) = 0 then b <-> card(index_set_1of2(t)) > 0
    else treillis_table_reif([bool2int(v) | v in x], [bool2int(v) | v in array1d(t)], b) endif;
