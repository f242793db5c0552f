Creator "x"
graph [ node [ id 7 ] node [ id 3 ] node [ id 9 ]
# remark
edge [ source 7 target 3 value 0.1 ] ]