format: 1
written_by: baselcli 0.1.0
kind: pd
method: logit
intercept: 4.790802439898247
terms:
  - {column: fico, coefficient: -0.014400606046447719, missing: 716.403939056113}
  - {column: ltv, coefficient: 2.4265880157777238, missing: 0.7632796505014993}
  - column: occupancy
    levels: {investor: 0.4914130944135508, owner: 0.0}
    missing: 0.0
    unseen: 0.0
ranges:
  fico: [532.0, 850.0]
  ltv: [0.31, 1.348]
provenance:
  version: 0.1.0
  spec:
    target: default
    features: [fico, ltv, occupancy]
    cluster: account
    select: none
    penalty: firth
  data: {sha256: fa1b7dfc21883d63619e203ad249820310d02ee5c787050e73cb05e7e6cb0a2b, bytes: 1715323, rows: 19342, window: 12}
  result:
    method: logit
    n: 19342
    clusters: 4325
    coefficients:
      intercept: {estimate: 4.790802439898247, std_error: 0.5938828875784179, statistic: 8.066914437344613, p_value: 7.209703785123445e-16}
      fico:
        estimate: -0.014400606046447719
        std_error: 0.0008217481365713063
        statistic: -17.524354976371914
        p_value: 9.33947110575155e-69
        odds_ratio: 0.9857025867407108
        vif: 1.00247824237785
      ltv:
        estimate: 2.4265880157777238
        std_error: 0.29915359336447794
        statistic: 8.111512178365368
        p_value: 4.999364913551097e-16
        odds_ratio: 11.320191796415214
        vif: 1.0025782909296355
      occupancy=investor:
        estimate: 0.4914130944135508
        std_error: 0.1002148527038065
        statistic: 4.903595436755905
        p_value: 9.409819203323405e-07
        odds_ratio: 1.6346244673886234
        vif: 1.000315062241029
    defaults: 678
    penalty: firth
    penalised_log_likelihood: -2723.325004619277
    log_likelihood: -2737.2107198701437
    null_log_likelihood: -2937.87692540395
    aic: 5482.4214397402875
    mean_pd: 0.03514289628221863
    auc: 0.7120680245724105
    auc_corrected: 0.7106005646900201
    ks: 0.32260408250483313
    cutoffs:
      - max_pd: 0.009641427463082178
        approval_rate: 0.09998965980767242
        bad_rate: 0.00672182006204757
        rejected_bad_rate: 0.03820082720588235
        defaults_avoided: 0.9808259587020649
      - max_pd: 0.013762631753596022
        approval_rate: 0.19997931961534485
        bad_rate: 0.009565667011375388
        rejected_bad_rate: 0.04142432467364612
        defaults_avoided: 0.9454277286135693
      - max_pd: 0.01773781646015794
        approval_rate: 0.3000206803846552
        bad_rate: 0.0122350508357746
        rejected_bad_rate: 0.044833444124381415
        defaults_avoided: 0.8952802359882006
      - max_pd: 0.02179517632350217
        approval_rate: 0.3999586392306897
        bad_rate: 0.013831437435367114
        rejected_bad_rate: 0.04919869033258659
        defaults_avoided: 0.8421828908554572
      - max_pd: 0.026369288260159846
        approval_rate: 0.49994829903836213
        bad_rate: 0.016028955532574975
        rejected_bad_rate: 0.05407361455748552
        defaults_avoided: 0.7713864306784661
      - max_pd: 0.03191878999697825
        approval_rate: 0.5999896598076724
        bad_rate: 0.017492460146488583
        rejected_bad_rate: 0.06139330489853949
        defaults_avoided: 0.7005899705014749
      - max_pd: 0.03933082407166095
        approval_rate: 0.6999793196153449
        bad_rate: 0.019942388654996677
        rejected_bad_rate: 0.07030846114078924
        defaults_avoided: 0.6017699115044248
      - max_pd: 0.0508178193182321
        approval_rate: 0.8000206803846551
        bad_rate: 0.022877084141139977
        rejected_bad_rate: 0.08376421923474664
        defaults_avoided: 0.47787610619469023
      - max_pd: 0.07170560693471913
        approval_rate: 0.9000103401923276
        bad_rate: 0.027401194852941176
        rejected_bad_rate: 0.10392967942088935
        defaults_avoided: 0.29646017699115046
      - max_pd: 0.09426958155611775
        approval_rate: 0.9500051700961638
        bad_rate: 0.029931972789115645
        rejected_bad_rate: 0.13236814891416754
        defaults_avoided: 0.1887905604719764
      - max_pd: 0.35421136051511376
        approval_rate: 1.0
        bad_rate: 0.035053251990487026
        rejected_bad_rate: null
        defaults_avoided: 0.0
    notes: ['Filled in missing values: fico, 505 rows with 716.4.', 'Reference levels: occupancy=owner.']
end: true
