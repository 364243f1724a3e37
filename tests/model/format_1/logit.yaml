format: 1
written_by: baselcli 0.1.0
kind: pd
method: logit
intercept: 10.260942973093117
terms:
  - column: ltv
    transform: log
    coefficient: 2.0319363694290495
    missing: 0.8477661050545094
    cap: 1.1
  - {column: fico, coefficient: -0.02451644929241133, missing: 717.870786516854}
  - column: occupancy
    levels: {investor: 0.2954666878204688, owner: 0.0}
    missing: 0.0
    unseen: 0.0
  - {column: fico, transform: square, coefficient: 9.453711696709965e-06, missing: 717.870786516854}
  - {column: fico, transform: is_missing, coefficient: -0.06787235718183524}
  - column: occupancy
    levels: {investor: -0.5841416328475921, owner: 0.0}
    missing: 0.0
    unseen: 0.0
    times: {column: ltv, transform: log, missing: 0.8477661050545094, cap: 1.1}
provenance:
  version: 0.1.0
  spec:
    target: default
    features: [ltv, fico, occupancy]
    select: none
    missing_indicator: [fico]
    log: [ltv]
    square: [fico]
    cap: {ltv: 1.1}
    interact: [occupancy*ltv]
  data: {sha256: 544f3a80688f9b0b0ed5cd338ec29d78ad90cff807d387eecf17a78d4a0853f1, rows: 4036}
  result:
    method: logit
    n: 4036
    coefficients:
      intercept: {estimate: 10.260942973093117, std_error: 8.363943448813497, statistic: 1.2268068329118995, p_value: 0.21989520204784505}
      log(ltv):
        estimate: 2.0319363694290495
        std_error: 0.47986839821872934
        statistic: 4.234361706191935
        p_value: 2.292017804213365e-05
        odds_ratio: 7.6288443266628985
        vif: 1.155026532113447
      fico:
        estimate: -0.02451644929241133
        std_error: 0.024107947653496532
        statistic: -1.0169446874858943
        p_value: 0.3091797431575786
        odds_ratio: 0.9757816378689026
        vif: 409.4879869677753
      occupancy=investor:
        estimate: 0.2954666878204688
        std_error: 0.2371359851774538
        statistic: 1.245979970519299
        p_value: 0.21277174862416992
        odds_ratio: 1.3437533256867784
        vif: 2.341946405982152
      fico^2:
        estimate: 9.453711696709965e-06
        std_error: 1.7324672207510004e-05
        statistic: 0.5456791091615524
        p_value: 0.5852865345895324
        odds_ratio: 1.0000094537563833
        vif: 409.509970164953
      missing(fico):
        estimate: -0.06787235718183524
        std_error: 0.398582421783661
        statistic: -0.1702843714936189
        p_value: 0.8647865015015754
        odds_ratio: 0.9343797328280924
        vif: 1.015866244244819
      occupancy=investor*log(ltv):
        estimate: -0.5841416328475921
        std_error: 1.0895626621072843
        statistic: -0.5361248629040065
        p_value: 0.5918722578743227
        odds_ratio: 0.5575842684792777
        vif: 2.5034308581462854
    defaults: 286
    log_likelihood: -977.3469854882248
    null_log_likelihood: -1032.6655096158545
    aic: 1968.6939709764497
    auc: 0.6828699300699301
    ks: 0.3034778554778555
    notes: ['Filled in missing values: fico, 120 rows with 717.87.', 'Rows held to the model''s floor or cap: ltv 103.', 'Reference
        levels: occupancy=owner.']
end: true
