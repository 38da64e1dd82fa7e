predicate sorted(b: seq<int>, lo: int, hi: int) requires 0 <= lo && hi <= |b| {
  forall i, j :: lo <= i < j < hi ==> b[i] <= b[j]
}

method Sort(a: array<int>)
  requires a.Length >= 1
  modifies a
  ensures sorted(a[..], 0, a.Length)
  decreases *
{
  var k := 1;
  while k < a.Length invariant 1 <= k <= a.Length && sorted(a[..], 0, k) decreases * {
    var m := k;
    while m > 0 && a[m - 1] > a[m]
      invariant 0 <= m <= k
      invariant forall i, j :: 0 <= i < j <= k && j != m ==> a[i] <= a[j]
      decreases *
    {
      var t := a[m];
      a[m] := a[m - 1]; a[m - 1] := t; m := m - 1;
    }
    k := k + 1;
  }
}
