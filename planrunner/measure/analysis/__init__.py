"""Pure functions on arrays of levels. They know no instrument, plan or record."""
