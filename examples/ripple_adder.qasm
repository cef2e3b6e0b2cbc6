// b += a on four bits, with the carry out flipped into `carry`. `spare` starts and ends as 0.
OPENQASM 2.0;
include "qelib1.inc";

gate carry_up c, b, a { cx a, b; cx a, c; ccx c, b, a; }
gate sum_down c, b, a { ccx c, b, a; cx a, c; cx c, b; }

qreg a[4];
qreg b[4];
qreg spare[1];
qreg carry[1];

carry_up spare[0], b[0], a[0];
carry_up a[0], b[1], a[1];
carry_up a[1], b[2], a[2];
carry_up a[2], b[3], a[3];
cx a[3], carry[0];
sum_down a[2], b[3], a[3];
sum_down a[1], b[2], a[2];
sum_down a[0], b[1], a[1];
sum_down spare[0], b[0], a[0];
