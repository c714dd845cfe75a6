# MultiNash-PF as published. Only the tracker, the route and the safety stage are ours, since the paper describes none.
# Give it as `params_file:=paper` or `--params-file paper`, or copy it and add your lab's parameters.
/**:
  ros__parameters:
    search: published  # one run of the filter on the plain references, and IPOPT from each cluster
    particles: 50
    rule: frechet      # modes are computed once for each trip; undecided until the nearest leads by the threshold
    threshold: 0.1     # m, the paper's d*, whose value it does not give
    mpc: published     # the game over 5 s, along the selected mode
