"""The bundle, the models Δ+ and Δ−, the subproblem QP(γ) and its proximal trajectory."""
