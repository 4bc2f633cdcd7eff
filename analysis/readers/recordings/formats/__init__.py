"""Recording formats other than EDF and BDF. Each is one module, named in `opening.FORMATS`."""
