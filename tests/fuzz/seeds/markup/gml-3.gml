Version 1
graph [ directed true node [ id A x.y 0.5 ] node [ id 12345678901234567890 ]
edge [ source "A" target 12345678901234567890 value NAN ] ]
