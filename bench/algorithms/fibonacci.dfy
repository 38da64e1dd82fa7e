function fib(n: int): int decreases n { if n <= 0 then 0 else if n == 1 then 1 else fib(n - 1) + fib(n - 2) }

method Iterate(n: int) returns (x: int)
  requires n >= 0
  ensures x == fib(n)
  decreases *
{
  var i, y := 0, 1;
  x := 0;
  while i < n invariant 0 <= i <= n && x == fib(i) && y == fib(i + 1) decreases * {
    i, x, y := i + 1, y, x + y;
  }
}
