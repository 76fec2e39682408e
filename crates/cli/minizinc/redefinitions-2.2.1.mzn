% A power stays one constraint, where the standard library would write a chain of products.

predicate int_pow_fixed(var int: x, int: y, var int: z) = int_pow(x, y, z);
