"""broodline.toml: what it may say (`schema`) and how its mistakes are reported (`load`)."""
