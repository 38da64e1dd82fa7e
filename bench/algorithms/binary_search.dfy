method Search(a: array<int>, key: int) returns (at: int)
  requires forall i, j :: 0 <= i <= j < a.Length ==> a[i] <= a[j]
  ensures at >= 0 ==> at < a.Length && a[at] == key
  ensures at < 0 ==> forall i :: 0 <= i < a.Length ==> a[i] != key
  decreases *
{
  var lo, hi := 0, a.Length;
  at := -1;
  while lo < hi && at < 0
    invariant 0 <= lo <= hi <= a.Length && (at >= 0 ==> at < a.Length && a[at] == key)
    invariant forall i :: 0 <= i < a.Length && (i < lo || i >= hi) ==> a[i] != key
    decreases *
  {
    var mid := (lo + hi) / 2;
    if a[mid] < key { lo := mid + 1; } else if a[mid] > key { hi := mid; } else { at := mid; }
  }
}
