enum Loose { ONE }
