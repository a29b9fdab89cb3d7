import os

P = dict(
    left=0.1,
    slow=0.2,
    coll=2.0,
    smooth=0.2,
    share=0.0,
    soft=0.3,
    ang=0.0,
    lag=0.0,
    cush=0.2,
    ch=1.0,
    intent=1.0,
    wide=0.3,
    lh=4.0,
    st=1.0,
    fol=0.9,
    head=0.5,
    dh=0.7,
    sh=8.0,
    bias=0.3,
    many=1,
    mar=1.1,
    pat=6.0,
    maxa=1.3,
)
P.update(eval(os.environ.get("TUNE", "{}")))
