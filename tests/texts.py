"""Filter files as text, for the tests that read or damage them."""

from files import pipe_with

from helicon_cli import Filter

UNICODE = ("utf-8", "utf-16-le", "utf-16-be")


def read(text, **options):
    with pipe_with(text if isinstance(text, bytes) else text.encode()) as path:
        return Filter.read(path, **{"dt": 0.004} | options)


SAME_FILTER = [
    # separators and line ends
    "1 -0.5 0.25", "1\t-0.5\t0.25\t\n", "1, -0.5, 0.25,", "1;-0.5;0.25", "1,-0.5,0.25;", "1\r-0.5\r0.25",
    "1\r\r\n-0.5\r\r\n0.25\x1a", "1\u2028-0.5\x850.25", "\n\n1\n\n-0.5\n,,\n0.25\n;\n", "1,,\n-0.5,,\n0.25,,",
    ",1\n,-0.5\n,0.25", "1\u00a0-0.5\u00a00.25", "1,\n-0.5,\n0.25",
    # comments and titles
    "# a\n1 # b\n-0.5#c\n0.25", "% MATLAB\n1 % lead\n-0.5\n0.25", "! Fortran\n1 -0.5 0.25 ! all", "// C\n1 -0.5 0.25",
    "Ghost filter for line 7\n1\n-0.5\n0.25", "Ghost filter,,\n1,-0.5,0.25", "# lag coefficient\n1\n-0.5\n0.25",
    "Amplitude values\n2024-01-02 10:30\nlag value\n0 1\n1 -0.5\n2 0.25", "sep=;\nlag;coef\n0;1\n1;-0,5\n2;0,25",
    # numbers
    "+1. -.5 25e-2", "1.0D+00 -5.0d-1 0.25Q0", "1 \u22120.5 2.5e\u22121", "1 \u20130.5 0.25", "1+0j -0.5-0i 0.25",
    " 0.1000E+01-0.5000E+00 0.2500E+00", "0.1+001 -0.5 0.25",
    # decimal commas and quotes
    "1;-0,5;0,25", "1 -0,5 0,25", "1\t-0,5\t0,25", "1,0\n-0,5\n0,25", "1,000\n-0,500\n0,250", "1, -0,5, 0,25",
    '"1","-0,5","0,25"', '"1"\n"-0.5"\n"0.25"', "'1','-0.5','0.25'", '"1,-0.5,0.25"', "1,0E+00\n-5,0E-01\n2,5E-01",
    "0 1\n1 -0,5\n2 0,25", "[1;-0,5;0,25]",
    # NumPy, Python, MATLAB, Fortran and R
    "[ 1.   -0.5\n  0.25]", "array([ 1.  , -0.5 ,\n        0.25], dtype=float32)", "a = np.array([1, -0.5, 0.25])",
    "[np.float64(1.0), np.float64(-0.5), np.float64(0.25)]", "[[ 1.  ]\n [-0.5 ]\n [ 0.25]]", "[[1, -0.5, 0.25]]",
    "(1, -0.5, 0.25)", "{1, -0.5, 0.25}", "[\n 1,\n -0.5,\n 0.25\n]", "[[0, 1], [1, -0.5], [2, 0.25]]",
    "a = [1 -0.5 ...\n 0.25];", "[1; -0.5; 0.25]", "[1 -0.5 0.25]'", "[0 1; 1 -0.5; 2 0.25]", "[0 1\n1 -0.5\n2 0.25]",
    "a =\n\n    1.0000   -0.5000    0.2500\n", "ans =\n\n   1.0e-03 *\n\n   1000  -500  250",
    "a =\n\n  Columns 1 through 2\n\n  1.0  -0.5\n\n  Column 3\n\n  0.25", "(/ 1.0, -0.5, &\n 0.25 /)",
    "c(1, -0.5, 0.25)",
    ">> a\na = 1×3\n 1 -0.5 0.25", "  1×3 single row vector\n 1 -0.5 0.25", "1.0e-03   *\n1000 -500 250",
    "[1 -0.5 0.25].'",
    "# name: a\n# type: matrix\n# rows: 1\n 1 -0.5 0.25", "# time_ms;coef\n0;1\n4;-0,5\n8;0,25",
    # tables
    "0 1\n1 -0.5\n2 0.25", "0,1\n1,-0.5\n2,0.25", "0.0e+00 1\n1.0e+00 -0.5\n2.0e+00 0.25", "VALUE\n1 -0.5 0.25",
    "Coefficient;LAG\n0.25;2\n1;0\n-0.5;1", '"Time (ms)","Amplitude"\n0,1\n4,-0.5\n8,0.25',
    "time_s coef\n0 1\n.004 -0.5\n.008 .25",
    "time [us]\tcoef\n0\t1\n4000\t-0.5\n8000\t.25", "time coef\n0 1\n4 ms -0.5\n0.008s .25",
    "# time_ms coef\n0 1\n4 -0.5\n8 .25",
    ",lag,coefficient\n0,0,1\n1,1,-0.5\n2,2,0.25", '"","value"\n"1",1\n"2",-0.5\n"3",0.25',
    "lag,,coef\n0,,1\n1,,-0.5\n2,,.25",
    "Lag (samples)\t\tcoef\n0\t\t1\n1\t\t-0.5\n2\t\t.25",
    'lag,note,coef\n0,"direct, no delay",1\n1,,-0.5\n2,echo 2,0.25', "lag coef note\n0 1 first one\n1 -0.5\n2 0.25 x",
    "Notes;Lag;Value\nok;0;1\nok;1;-0,5\nok;2;0,25", "Time\uff08ms\uff09,coef\n0,\uff11\n4,-0.5\n8,0.25",
    # encodings
    *[f"{mark}# señal\n1\n-0.5\n0.25\n".encode(name) for mark in ("", "\ufeff") for name in UNICODE],
    "1 -0.5 0.25".encode("utf-32"), "# …\n1 \u20130.5 0.25".encode("cp1252"), "# Größe\n1 -0.5 0.25".encode("latin-1"),
]  # fmt: skip


FRAGMENTS = [
    *"0159.,;-+ejD \t\n\r[]()\"'#%*=",
    "...",
    "lag",
    "time_ms",
    "start",
    "coef",
    "trace_lag",
    "ms",
    "1e999",
    "nan",
    "\0",
]
