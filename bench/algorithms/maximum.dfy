method Maximum(a: array<int>) returns (m: int)
  requires a.Length > 0
  ensures forall i :: 0 <= i < a.Length ==> a[i] <= m
  ensures exists i :: 0 <= i < a.Length && a[i] == m
  decreases *
{
  var k := 1;
  m := a[0];
  while k < a.Length
    invariant 1 <= k <= a.Length && (forall i :: 0 <= i < k ==> a[i] <= m)
    invariant exists i :: 0 <= i < k && a[i] == m
    decreases *
  {
    m, k := if m < a[k] then a[k] else m, k + 1;
  }
}
