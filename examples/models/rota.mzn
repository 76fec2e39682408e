% Three people share the shifts of twelve days. Each works two or three shifts in any four days, and five in any seven.
% Find the cheapest rota.
include "sliding_sum.mzn";

int: days = 12;
set of int: People = 1..3;
array[People, 1..days] of int: price = array2d(People, 1..days, [(p * 7 + d * d * p + d) mod 9 + 1 | p in People, d in 1..days]);
array[People, 1..days] of var 0..2: shifts;

constraint forall(p in People)(sliding_sum(2, 3, 4, row(shifts, p)) /\ sliding_sum(5, 5, 7, row(shifts, p)));
constraint forall(d in 1..days)(sum(col(shifts, d)) in 2..3);

solve :: int_search(array1d(shifts), input_order, indomain_max)
    minimize sum(p in People, d in 1..days)(price[p, d] * shifts[p, d]);
