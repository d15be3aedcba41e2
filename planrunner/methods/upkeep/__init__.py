"""What the methods that prove the bench share. It is not a method itself."""
