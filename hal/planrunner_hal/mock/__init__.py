"""Mock instruments in a modelled chamber, on a virtual clock. Start at `rig.mock_rig`."""
