"""Things that float, on any water that can be sampled. All of it is numpy."""
