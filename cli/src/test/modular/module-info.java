/** A user's module, for ModulePathTest and bin/test release. They add SortedList's source. */
module example {
  requires io.asymkv;

  provides io.asymkv.structure.Index with
      io.asymkv.index.example.SortedList;
}
