"""A model as steps of arithmetic, which give the same predictions as `baselcli.model`.

`terms` reads the inputs and sums the linear predictor, `methods` turns that sum into a prediction with the help of
`functions`, and `outputs` adds the calibration and the other columns of each kind of model.
"""
