<?xml version="1.0" encoding="UTF-8"?>

<net version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="300.00,200.00" convBoundary="0.00,0.00,1240.00,400.00" origBoundary="-300.00,-200.00,940.00,200.00" projParameter="!"/>

    <edge id=":A_0" function="internal">
        <lane id=":A_0_0" index="0" disallow="pedestrian" speed="7.33" length="7.08" shape="298.40,210.40 298.05,206.55 297.00,203.80 296.80,203.61"/>
    </edge>
    <edge id=":A_1" function="internal">
        <lane id=":A_1_0" index="0" disallow="pedestrian" speed="11.11" length="20.80" shape="298.40,210.40 298.40,189.60"/>
    </edge>
    <edge id=":A_2" function="internal">
        <lane id=":A_2_0" index="0" disallow="pedestrian" speed="8.67" length="5.56" shape="298.40,210.40 298.95,205.15 299.06,204.89"/>
    </edge>
    <edge id=":A_12" function="internal">
        <lane id=":A_12_0" index="0" disallow="pedestrian" speed="7.33" length="4.64" shape="296.80,203.61 295.25,202.15 292.80,201.60"/>
    </edge>
    <edge id=":A_13" function="internal">
        <lane id=":A_13_0" index="0" disallow="pedestrian" speed="8.67" length="11.29" shape="299.06,204.89 300.60,201.40 303.35,199.15 307.20,198.40"/>
    </edge>
    <edge id=":A_3" function="internal">
        <lane id=":A_3_0" index="0" disallow="pedestrian" speed="6.51" length="4.75" shape="307.20,204.80 304.75,205.15 303.00,206.20 302.88,206.40"/>
    </edge>
    <edge id=":A_4" function="internal">
        <lane id=":A_4_0" index="0" disallow="pedestrian" speed="13.89" length="14.86" shape="307.20,204.80 302.88,204.30 300.00,203.20 297.12,202.10 292.80,201.60"/>
    </edge>
    <edge id=":A_5" function="internal">
        <lane id=":A_5_0" index="0" disallow="pedestrian" speed="8.67" length="4.43" shape="307.20,201.60 303.35,200.85 302.96,200.53"/>
    </edge>
    <edge id=":A_14" function="internal">
        <lane id=":A_14_0" index="0" disallow="pedestrian" speed="6.51" length="4.28" shape="302.88,206.40 301.95,207.95 301.60,210.40"/>
    </edge>
    <edge id=":A_15" function="internal">
        <lane id=":A_15_0" index="0" disallow="pedestrian" speed="8.67" length="12.42" shape="302.96,200.53 300.60,198.60 298.95,194.85 298.40,189.60"/>
    </edge>
    <edge id=":A_6" function="internal">
        <lane id=":A_6_0" index="0" disallow="pedestrian" speed="7.33" length="7.08" shape="301.60,189.60 301.95,193.45 303.00,196.20 303.20,196.39"/>
    </edge>
    <edge id=":A_7" function="internal">
        <lane id=":A_7_0" index="0" disallow="pedestrian" speed="11.11" length="20.80" shape="301.60,189.60 301.60,210.40"/>
    </edge>
    <edge id=":A_8" function="internal">
        <lane id=":A_8_0" index="0" disallow="pedestrian" speed="8.67" length="5.56" shape="301.60,189.60 301.05,194.85 300.94,195.11"/>
    </edge>
    <edge id=":A_16" function="internal">
        <lane id=":A_16_0" index="0" disallow="pedestrian" speed="7.33" length="4.64" shape="303.20,196.39 304.75,197.85 307.20,198.40"/>
    </edge>
    <edge id=":A_17" function="internal">
        <lane id=":A_17_0" index="0" disallow="pedestrian" speed="8.67" length="11.29" shape="300.94,195.11 299.40,198.60 296.65,200.85 292.80,201.60"/>
    </edge>
    <edge id=":A_9" function="internal">
        <lane id=":A_9_0" index="0" disallow="pedestrian" speed="6.51" length="4.75" shape="292.80,195.20 295.25,194.85 297.00,193.80 297.12,193.60"/>
    </edge>
    <edge id=":A_10" function="internal">
        <lane id=":A_10_0" index="0" disallow="pedestrian" speed="13.89" length="14.86" shape="292.80,195.20 297.12,195.70 300.00,196.80 302.88,197.90 307.20,198.40"/>
    </edge>
    <edge id=":A_11" function="internal">
        <lane id=":A_11_0" index="0" disallow="pedestrian" speed="8.67" length="4.43" shape="292.80,198.40 296.65,199.15 297.04,199.47"/>
    </edge>
    <edge id=":A_18" function="internal">
        <lane id=":A_18_0" index="0" disallow="pedestrian" speed="6.51" length="4.28" shape="297.12,193.60 298.05,192.05 298.40,189.60"/>
    </edge>
    <edge id=":A_19" function="internal">
        <lane id=":A_19_0" index="0" disallow="pedestrian" speed="8.67" length="12.42" shape="297.04,199.47 299.40,201.40 301.05,205.15 301.60,210.40"/>
    </edge>
    <edge id=":A_c0" function="crossing" crossingEdges="A_A-north A-north_A">
        <lane id=":A_c0_0" index="0" allow="pedestrian" speed="2.78" length="6.40" width="4.00" shape="303.20,208.40 296.80,208.40" outlineShape="303.20,210.40 296.80,210.40 296.69,208.20 296.36,206.40 307.20,206.40 305.98,206.51 304.98,206.84 304.20,207.40 303.64,208.18 303.31,209.18"/>
    </edge>
    <edge id=":A_c1" function="crossing" crossingEdges="A_B B_A.bay">
        <lane id=":A_c1_0" index="0" allow="pedestrian" speed="2.78" length="9.60" width="4.00" shape="305.20,196.80 305.20,206.40" outlineShape="307.20,196.70 307.20,206.50 305.98,206.51 304.98,206.84 304.20,207.40 303.64,208.18 303.53,208.51 303.20,206.40 303.20,196.80 304.00,194.48 304.20,195.00 304.98,196.00 305.98,196.60"/>
    </edge>
    <edge id=":A_c2" function="crossing" crossingEdges="A_A-south A-south_A">
        <lane id=":A_c2_0" index="0" allow="pedestrian" speed="2.78" length="6.40" width="4.00" shape="296.80,191.60 303.20,191.60" outlineShape="296.80,189.60 303.20,189.60 303.31,191.80 303.64,193.60 292.80,193.60 294.02,193.49 295.02,193.16 295.80,192.60 296.36,191.82 296.69,190.82"/>
    </edge>
    <edge id=":A_c3" function="crossing" crossingEdges="A_west west_A.bay">
        <lane id=":A_c3_0" index="0" allow="pedestrian" speed="2.78" length="9.60" width="4.00" shape="294.80,203.20 294.80,193.60" outlineShape="292.80,203.30 292.80,193.50 294.02,193.49 295.02,193.16 295.80,192.60 296.36,191.82 296.47,191.49 296.80,193.60 296.80,203.20 296.00,205.52 295.80,205.00 295.02,204.00 294.02,203.40"/>
    </edge>
    <edge id=":A_w0" function="walkingarea">
        <lane id=":A_w0_0" index="0" allow="pedestrian" speed="2.78" length="5.00" width="4.00" shape="292.80,203.20 292.80,205.20 294.80,210.40 296.80,210.40 296.69,208.20 296.36,206.40 295.80,205.00 295.02,204.00 294.02,203.40"/>
    </edge>
    <edge id=":A_w1" function="walkingarea">
        <lane id=":A_w1_0" index="0" allow="pedestrian" speed="2.78" length="3.30" width="4.00" shape="303.20,210.40 305.20,210.40 307.20,208.40 307.20,206.40 305.98,206.51 304.98,206.84 304.20,207.40 303.64,208.18 303.31,209.18"/>
    </edge>
    <edge id=":A_w2" function="walkingarea">
        <lane id=":A_w2_0" index="0" allow="pedestrian" speed="2.78" length="5.00" width="4.00" shape="307.20,196.80 307.20,194.80 305.20,189.60 303.20,189.60 303.31,191.80 303.64,193.60 304.20,195.00 304.98,196.00 305.98,196.60"/>
    </edge>
    <edge id=":A_w3" function="walkingarea">
        <lane id=":A_w3_0" index="0" allow="pedestrian" speed="2.78" length="3.30" width="4.00" shape="296.80,189.60 294.80,189.60 292.80,191.60 292.80,193.60 294.02,193.49 295.02,193.16 295.80,192.60 296.36,191.82 296.69,190.82"/>
    </edge>
    <edge id=":A-north_w0" function="walkingarea">
        <lane id=":A-north_w0_0" index="0" allow="pedestrian" speed="2.78" length="8.40" width="2.00" shape="296.80,400.00 294.80,400.00 305.20,400.00 303.20,400.00"/>
    </edge>
    <edge id=":A-south_w0" function="walkingarea">
        <lane id=":A-south_w0_0" index="0" allow="pedestrian" speed="2.78" length="8.40" width="2.00" shape="303.20,0.00 305.20,0.00 294.80,0.00 296.80,0.00"/>
    </edge>
    <edge id=":A_B_0" function="internal">
        <lane id=":A_B_0_0" index="0" disallow="pedestrian" speed="13.89" length="8.40" shape="516.00,198.40 518.46,197.90 520.00,196.80 521.54,195.70 524.00,195.20"/>
        <lane id=":A_B_0_1" index="1" disallow="pedestrian" speed="13.89" length="8.40" shape="516.00,198.40 524.00,198.40"/>
    </edge>
    <edge id=":A_B_w0" function="walkingarea">
        <lane id=":A_B_w0_0" index="0" allow="pedestrian" speed="2.78" length="8.62" width="2.00" shape="524.00,193.60 524.00,191.60 516.00,194.80 516.00,196.80 517.79,196.56 519.03,195.97 520.00,195.20 520.97,194.43 522.21,193.84"/>
    </edge>
    <edge id=":B_0" function="internal">
        <lane id=":B_0_0" index="0" disallow="pedestrian" speed="7.33" length="7.08" shape="578.40,210.40 578.05,206.55 577.00,203.80 576.80,203.61"/>
    </edge>
    <edge id=":B_1" function="internal">
        <lane id=":B_1_0" index="0" disallow="pedestrian" speed="11.11" length="20.80" shape="578.40,210.40 578.40,189.60"/>
    </edge>
    <edge id=":B_2" function="internal">
        <lane id=":B_2_0" index="0" disallow="pedestrian" speed="8.67" length="5.56" shape="578.40,210.40 578.95,205.15 579.06,204.89"/>
    </edge>
    <edge id=":B_12" function="internal">
        <lane id=":B_12_0" index="0" disallow="pedestrian" speed="7.33" length="4.64" shape="576.80,203.61 575.25,202.15 572.80,201.60"/>
    </edge>
    <edge id=":B_13" function="internal">
        <lane id=":B_13_0" index="0" disallow="pedestrian" speed="8.67" length="11.29" shape="579.06,204.89 580.60,201.40 583.35,199.15 587.20,198.40"/>
    </edge>
    <edge id=":B_3" function="internal">
        <lane id=":B_3_0" index="0" disallow="pedestrian" speed="6.51" length="4.75" shape="587.20,204.80 584.75,205.15 583.00,206.20 582.88,206.40"/>
    </edge>
    <edge id=":B_4" function="internal">
        <lane id=":B_4_0" index="0" disallow="pedestrian" speed="13.89" length="14.86" shape="587.20,204.80 582.88,204.30 580.00,203.20 577.12,202.10 572.80,201.60"/>
    </edge>
    <edge id=":B_5" function="internal">
        <lane id=":B_5_0" index="0" disallow="pedestrian" speed="8.67" length="4.43" shape="587.20,201.60 583.35,200.85 582.96,200.53"/>
    </edge>
    <edge id=":B_14" function="internal">
        <lane id=":B_14_0" index="0" disallow="pedestrian" speed="6.51" length="4.28" shape="582.88,206.40 581.95,207.95 581.60,210.40"/>
    </edge>
    <edge id=":B_15" function="internal">
        <lane id=":B_15_0" index="0" disallow="pedestrian" speed="8.67" length="12.42" shape="582.96,200.53 580.60,198.60 578.95,194.85 578.40,189.60"/>
    </edge>
    <edge id=":B_6" function="internal">
        <lane id=":B_6_0" index="0" disallow="pedestrian" speed="7.33" length="7.08" shape="581.60,189.60 581.95,193.45 583.00,196.20 583.20,196.39"/>
    </edge>
    <edge id=":B_7" function="internal">
        <lane id=":B_7_0" index="0" disallow="pedestrian" speed="11.11" length="20.80" shape="581.60,189.60 581.60,210.40"/>
    </edge>
    <edge id=":B_8" function="internal">
        <lane id=":B_8_0" index="0" disallow="pedestrian" speed="8.67" length="5.56" shape="581.60,189.60 581.05,194.85 580.94,195.11"/>
    </edge>
    <edge id=":B_16" function="internal">
        <lane id=":B_16_0" index="0" disallow="pedestrian" speed="7.33" length="4.64" shape="583.20,196.39 584.75,197.85 587.20,198.40"/>
    </edge>
    <edge id=":B_17" function="internal">
        <lane id=":B_17_0" index="0" disallow="pedestrian" speed="8.67" length="11.29" shape="580.94,195.11 579.40,198.60 576.65,200.85 572.80,201.60"/>
    </edge>
    <edge id=":B_9" function="internal">
        <lane id=":B_9_0" index="0" disallow="pedestrian" speed="6.51" length="4.75" shape="572.80,195.20 575.25,194.85 577.00,193.80 577.12,193.60"/>
    </edge>
    <edge id=":B_10" function="internal">
        <lane id=":B_10_0" index="0" disallow="pedestrian" speed="13.89" length="14.86" shape="572.80,195.20 577.12,195.70 580.00,196.80 582.88,197.90 587.20,198.40"/>
    </edge>
    <edge id=":B_11" function="internal">
        <lane id=":B_11_0" index="0" disallow="pedestrian" speed="8.67" length="4.43" shape="572.80,198.40 576.65,199.15 577.04,199.47"/>
    </edge>
    <edge id=":B_18" function="internal">
        <lane id=":B_18_0" index="0" disallow="pedestrian" speed="6.51" length="4.28" shape="577.12,193.60 578.05,192.05 578.40,189.60"/>
    </edge>
    <edge id=":B_19" function="internal">
        <lane id=":B_19_0" index="0" disallow="pedestrian" speed="8.67" length="12.42" shape="577.04,199.47 579.40,201.40 581.05,205.15 581.60,210.40"/>
    </edge>
    <edge id=":B_c0" function="crossing" crossingEdges="B_B-north B-north_B">
        <lane id=":B_c0_0" index="0" allow="pedestrian" speed="2.78" length="6.40" width="4.00" shape="583.20,208.40 576.80,208.40" outlineShape="583.20,210.40 576.80,210.40 576.69,208.20 576.36,206.40 587.20,206.40 585.98,206.51 584.98,206.84 584.20,207.40 583.64,208.18 583.31,209.18"/>
    </edge>
    <edge id=":B_c1" function="crossing" crossingEdges="B_C C_B.bay">
        <lane id=":B_c1_0" index="0" allow="pedestrian" speed="2.78" length="9.60" width="4.00" shape="585.20,196.80 585.20,206.40" outlineShape="587.20,196.70 587.20,206.50 585.98,206.51 584.98,206.84 584.20,207.40 583.64,208.18 583.53,208.51 583.20,206.40 583.20,196.80 584.00,194.48 584.20,195.00 584.98,196.00 585.98,196.60"/>
    </edge>
    <edge id=":B_c2" function="crossing" crossingEdges="B_B-south B-south_B">
        <lane id=":B_c2_0" index="0" allow="pedestrian" speed="2.78" length="6.40" width="4.00" shape="576.80,191.60 583.20,191.60" outlineShape="576.80,189.60 583.20,189.60 583.31,191.80 583.64,193.60 572.80,193.60 574.02,193.49 575.02,193.16 575.80,192.60 576.36,191.82 576.69,190.82"/>
    </edge>
    <edge id=":B_c3" function="crossing" crossingEdges="B_A A_B.bay">
        <lane id=":B_c3_0" index="0" allow="pedestrian" speed="2.78" length="9.60" width="4.00" shape="574.80,203.20 574.80,193.60" outlineShape="572.80,203.30 572.80,193.50 574.02,193.49 575.02,193.16 575.80,192.60 576.36,191.82 576.47,191.49 576.80,193.60 576.80,203.20 576.00,205.52 575.80,205.00 575.02,204.00 574.02,203.40"/>
    </edge>
    <edge id=":B_w0" function="walkingarea">
        <lane id=":B_w0_0" index="0" allow="pedestrian" speed="2.78" length="5.00" width="4.00" shape="572.80,203.20 572.80,205.20 574.80,210.40 576.80,210.40 576.69,208.20 576.36,206.40 575.80,205.00 575.02,204.00 574.02,203.40"/>
    </edge>
    <edge id=":B_w1" function="walkingarea">
        <lane id=":B_w1_0" index="0" allow="pedestrian" speed="2.78" length="3.30" width="4.00" shape="583.20,210.40 585.20,210.40 587.20,208.40 587.20,206.40 585.98,206.51 584.98,206.84 584.20,207.40 583.64,208.18 583.31,209.18"/>
    </edge>
    <edge id=":B_w2" function="walkingarea">
        <lane id=":B_w2_0" index="0" allow="pedestrian" speed="2.78" length="5.00" width="4.00" shape="587.20,196.80 587.20,194.80 585.20,189.60 583.20,189.60 583.31,191.80 583.64,193.60 584.20,195.00 584.98,196.00 585.98,196.60"/>
    </edge>
    <edge id=":B_w3" function="walkingarea">
        <lane id=":B_w3_0" index="0" allow="pedestrian" speed="2.78" length="3.30" width="4.00" shape="576.80,189.60 574.80,189.60 572.80,191.60 572.80,193.60 574.02,193.49 575.02,193.16 575.80,192.60 576.36,191.82 576.69,190.82"/>
    </edge>
    <edge id=":B-north_w0" function="walkingarea">
        <lane id=":B-north_w0_0" index="0" allow="pedestrian" speed="2.78" length="8.40" width="2.00" shape="576.80,400.00 574.80,400.00 585.20,400.00 583.20,400.00"/>
    </edge>
    <edge id=":B-south_w0" function="walkingarea">
        <lane id=":B-south_w0_0" index="0" allow="pedestrian" speed="2.78" length="8.40" width="2.00" shape="583.20,0.00 585.20,0.00 574.80,0.00 576.80,0.00"/>
    </edge>
    <edge id=":B_A_0" function="internal">
        <lane id=":B_A_0_0" index="0" disallow="pedestrian" speed="13.89" length="8.40" shape="364.00,201.60 361.54,202.10 360.00,203.20 358.46,204.30 356.00,204.80"/>
        <lane id=":B_A_0_1" index="1" disallow="pedestrian" speed="13.89" length="8.40" shape="364.00,201.60 356.00,201.60"/>
    </edge>
    <edge id=":B_A_w0" function="walkingarea">
        <lane id=":B_A_w0_0" index="0" allow="pedestrian" speed="2.78" length="8.62" width="2.00" shape="356.00,206.40 356.00,208.40 364.00,205.20 364.00,203.20 362.21,203.44 360.97,204.03 360.00,204.80 359.03,205.57 357.79,206.16"/>
    </edge>
    <edge id=":B_C_0" function="internal">
        <lane id=":B_C_0_0" index="0" disallow="pedestrian" speed="13.89" length="8.40" shape="876.00,198.40 878.46,197.90 880.00,196.80 881.54,195.70 884.00,195.20"/>
        <lane id=":B_C_0_1" index="1" disallow="pedestrian" speed="13.89" length="8.40" shape="876.00,198.40 884.00,198.40"/>
    </edge>
    <edge id=":B_C_w0" function="walkingarea">
        <lane id=":B_C_w0_0" index="0" allow="pedestrian" speed="2.78" length="8.62" width="2.00" shape="884.00,193.60 884.00,191.60 876.00,194.80 876.00,196.80 877.79,196.56 879.03,195.97 880.00,195.20 880.97,194.43 882.21,193.84"/>
    </edge>
    <edge id=":C_0" function="internal">
        <lane id=":C_0_0" index="0" disallow="pedestrian" speed="7.33" length="7.08" shape="938.40,210.40 938.05,206.55 937.00,203.80 936.80,203.61"/>
    </edge>
    <edge id=":C_1" function="internal">
        <lane id=":C_1_0" index="0" disallow="pedestrian" speed="11.11" length="20.80" shape="938.40,210.40 938.40,189.60"/>
    </edge>
    <edge id=":C_2" function="internal">
        <lane id=":C_2_0" index="0" disallow="pedestrian" speed="8.67" length="5.56" shape="938.40,210.40 938.95,205.15 939.06,204.89"/>
    </edge>
    <edge id=":C_12" function="internal">
        <lane id=":C_12_0" index="0" disallow="pedestrian" speed="7.33" length="4.64" shape="936.80,203.61 935.25,202.15 932.80,201.60"/>
    </edge>
    <edge id=":C_13" function="internal">
        <lane id=":C_13_0" index="0" disallow="pedestrian" speed="8.67" length="11.29" shape="939.06,204.89 940.60,201.40 943.35,199.15 947.20,198.40"/>
    </edge>
    <edge id=":C_3" function="internal">
        <lane id=":C_3_0" index="0" disallow="pedestrian" speed="6.51" length="4.75" shape="947.20,204.80 944.75,205.15 943.00,206.20 942.88,206.40"/>
    </edge>
    <edge id=":C_4" function="internal">
        <lane id=":C_4_0" index="0" disallow="pedestrian" speed="13.89" length="14.86" shape="947.20,204.80 942.88,204.30 940.00,203.20 937.12,202.10 932.80,201.60"/>
    </edge>
    <edge id=":C_5" function="internal">
        <lane id=":C_5_0" index="0" disallow="pedestrian" speed="8.67" length="4.43" shape="947.20,201.60 943.35,200.85 942.96,200.53"/>
    </edge>
    <edge id=":C_14" function="internal">
        <lane id=":C_14_0" index="0" disallow="pedestrian" speed="6.51" length="4.28" shape="942.88,206.40 941.95,207.95 941.60,210.40"/>
    </edge>
    <edge id=":C_15" function="internal">
        <lane id=":C_15_0" index="0" disallow="pedestrian" speed="8.67" length="12.42" shape="942.96,200.53 940.60,198.60 938.95,194.85 938.40,189.60"/>
    </edge>
    <edge id=":C_6" function="internal">
        <lane id=":C_6_0" index="0" disallow="pedestrian" speed="7.33" length="7.08" shape="941.60,189.60 941.95,193.45 943.00,196.20 943.20,196.39"/>
    </edge>
    <edge id=":C_7" function="internal">
        <lane id=":C_7_0" index="0" disallow="pedestrian" speed="11.11" length="20.80" shape="941.60,189.60 941.60,210.40"/>
    </edge>
    <edge id=":C_8" function="internal">
        <lane id=":C_8_0" index="0" disallow="pedestrian" speed="8.67" length="5.56" shape="941.60,189.60 941.05,194.85 940.94,195.11"/>
    </edge>
    <edge id=":C_16" function="internal">
        <lane id=":C_16_0" index="0" disallow="pedestrian" speed="7.33" length="4.64" shape="943.20,196.39 944.75,197.85 947.20,198.40"/>
    </edge>
    <edge id=":C_17" function="internal">
        <lane id=":C_17_0" index="0" disallow="pedestrian" speed="8.67" length="11.29" shape="940.94,195.11 939.40,198.60 936.65,200.85 932.80,201.60"/>
    </edge>
    <edge id=":C_9" function="internal">
        <lane id=":C_9_0" index="0" disallow="pedestrian" speed="6.51" length="4.75" shape="932.80,195.20 935.25,194.85 937.00,193.80 937.12,193.60"/>
    </edge>
    <edge id=":C_10" function="internal">
        <lane id=":C_10_0" index="0" disallow="pedestrian" speed="13.89" length="14.86" shape="932.80,195.20 937.12,195.70 940.00,196.80 942.88,197.90 947.20,198.40"/>
    </edge>
    <edge id=":C_11" function="internal">
        <lane id=":C_11_0" index="0" disallow="pedestrian" speed="8.67" length="4.43" shape="932.80,198.40 936.65,199.15 937.04,199.47"/>
    </edge>
    <edge id=":C_18" function="internal">
        <lane id=":C_18_0" index="0" disallow="pedestrian" speed="6.51" length="4.28" shape="937.12,193.60 938.05,192.05 938.40,189.60"/>
    </edge>
    <edge id=":C_19" function="internal">
        <lane id=":C_19_0" index="0" disallow="pedestrian" speed="8.67" length="12.42" shape="937.04,199.47 939.40,201.40 941.05,205.15 941.60,210.40"/>
    </edge>
    <edge id=":C_c0" function="crossing" crossingEdges="C_C-north C-north_C">
        <lane id=":C_c0_0" index="0" allow="pedestrian" speed="2.78" length="6.40" width="4.00" shape="943.20,208.40 936.80,208.40" outlineShape="943.20,210.40 936.80,210.40 936.69,208.20 936.36,206.40 947.20,206.40 945.98,206.51 944.98,206.84 944.20,207.40 943.64,208.18 943.31,209.18"/>
    </edge>
    <edge id=":C_c1" function="crossing" crossingEdges="C_east east_C.bay">
        <lane id=":C_c1_0" index="0" allow="pedestrian" speed="2.78" length="9.60" width="4.00" shape="945.20,196.80 945.20,206.40" outlineShape="947.20,196.70 947.20,206.50 945.98,206.51 944.98,206.84 944.20,207.40 943.64,208.18 943.53,208.51 943.20,206.40 943.20,196.80 944.00,194.48 944.20,195.00 944.98,196.00 945.98,196.60"/>
    </edge>
    <edge id=":C_c2" function="crossing" crossingEdges="C_C-south C-south_C">
        <lane id=":C_c2_0" index="0" allow="pedestrian" speed="2.78" length="6.40" width="4.00" shape="936.80,191.60 943.20,191.60" outlineShape="936.80,189.60 943.20,189.60 943.31,191.80 943.64,193.60 932.80,193.60 934.02,193.49 935.02,193.16 935.80,192.60 936.36,191.82 936.69,190.82"/>
    </edge>
    <edge id=":C_c3" function="crossing" crossingEdges="C_B B_C.bay">
        <lane id=":C_c3_0" index="0" allow="pedestrian" speed="2.78" length="9.60" width="4.00" shape="934.80,203.20 934.80,193.60" outlineShape="932.80,203.30 932.80,193.50 934.02,193.49 935.02,193.16 935.80,192.60 936.36,191.82 936.47,191.49 936.80,193.60 936.80,203.20 936.00,205.52 935.80,205.00 935.02,204.00 934.02,203.40"/>
    </edge>
    <edge id=":C_w0" function="walkingarea">
        <lane id=":C_w0_0" index="0" allow="pedestrian" speed="2.78" length="5.00" width="4.00" shape="932.80,203.20 932.80,205.20 934.80,210.40 936.80,210.40 936.69,208.20 936.36,206.40 935.80,205.00 935.02,204.00 934.02,203.40"/>
    </edge>
    <edge id=":C_w1" function="walkingarea">
        <lane id=":C_w1_0" index="0" allow="pedestrian" speed="2.78" length="3.30" width="4.00" shape="943.20,210.40 945.20,210.40 947.20,208.40 947.20,206.40 945.98,206.51 944.98,206.84 944.20,207.40 943.64,208.18 943.31,209.18"/>
    </edge>
    <edge id=":C_w2" function="walkingarea">
        <lane id=":C_w2_0" index="0" allow="pedestrian" speed="2.78" length="5.00" width="4.00" shape="947.20,196.80 947.20,194.80 945.20,189.60 943.20,189.60 943.31,191.80 943.64,193.60 944.20,195.00 944.98,196.00 945.98,196.60"/>
    </edge>
    <edge id=":C_w3" function="walkingarea">
        <lane id=":C_w3_0" index="0" allow="pedestrian" speed="2.78" length="3.30" width="4.00" shape="936.80,189.60 934.80,189.60 932.80,191.60 932.80,193.60 934.02,193.49 935.02,193.16 935.80,192.60 936.36,191.82 936.69,190.82"/>
    </edge>
    <edge id=":C-north_w0" function="walkingarea">
        <lane id=":C-north_w0_0" index="0" allow="pedestrian" speed="2.78" length="8.40" width="2.00" shape="936.80,400.00 934.80,400.00 945.20,400.00 943.20,400.00"/>
    </edge>
    <edge id=":C-south_w0" function="walkingarea">
        <lane id=":C-south_w0_0" index="0" allow="pedestrian" speed="2.78" length="8.40" width="2.00" shape="943.20,0.00 945.20,0.00 934.80,0.00 936.80,0.00"/>
    </edge>
    <edge id=":C_B_0" function="internal">
        <lane id=":C_B_0_0" index="0" disallow="pedestrian" speed="13.89" length="8.40" shape="644.00,201.60 641.54,202.10 640.00,203.20 638.46,204.30 636.00,204.80"/>
        <lane id=":C_B_0_1" index="1" disallow="pedestrian" speed="13.89" length="8.40" shape="644.00,201.60 636.00,201.60"/>
    </edge>
    <edge id=":C_B_w0" function="walkingarea">
        <lane id=":C_B_w0_0" index="0" allow="pedestrian" speed="2.78" length="8.62" width="2.00" shape="636.00,206.40 636.00,208.40 644.00,205.20 644.00,203.20 642.21,203.44 640.97,204.03 640.00,204.80 639.03,205.57 637.79,206.16"/>
    </edge>
    <edge id=":east_w0" function="walkingarea">
        <lane id=":east_w0_0" index="0" allow="pedestrian" speed="2.78" length="8.40" width="2.00" shape="1240.00,203.20 1240.00,205.20 1240.00,194.80 1240.00,196.80"/>
    </edge>
    <edge id=":east_C_0" function="internal">
        <lane id=":east_C_0_0" index="0" disallow="pedestrian" speed="13.89" length="8.40" shape="1004.00,201.60 1001.54,202.10 1000.00,203.20 998.46,204.30 996.00,204.80"/>
        <lane id=":east_C_0_1" index="1" disallow="pedestrian" speed="13.89" length="8.40" shape="1004.00,201.60 996.00,201.60"/>
    </edge>
    <edge id=":east_C_w0" function="walkingarea">
        <lane id=":east_C_w0_0" index="0" allow="pedestrian" speed="2.78" length="8.62" width="2.00" shape="996.00,206.40 996.00,208.40 1004.00,205.20 1004.00,203.20 1002.21,203.44 1000.97,204.03 1000.00,204.80 999.03,205.57 997.79,206.16"/>
    </edge>
    <edge id=":west_w0" function="walkingarea">
        <lane id=":west_w0_0" index="0" allow="pedestrian" speed="2.78" length="8.40" width="2.00" shape="0.00,196.80 0.00,194.80 0.00,205.20 0.00,203.20"/>
    </edge>
    <edge id=":west_A_0" function="internal">
        <lane id=":west_A_0_0" index="0" disallow="pedestrian" speed="13.89" length="8.40" shape="236.00,198.40 238.46,197.90 240.00,196.80 241.54,195.70 244.00,195.20"/>
        <lane id=":west_A_0_1" index="1" disallow="pedestrian" speed="13.89" length="8.40" shape="236.00,198.40 244.00,198.40"/>
    </edge>
    <edge id=":west_A_w0" function="walkingarea">
        <lane id=":west_A_w0_0" index="0" allow="pedestrian" speed="2.78" length="8.62" width="2.00" shape="244.00,193.60 244.00,191.60 236.00,194.80 236.00,196.80 237.79,196.56 239.03,195.97 240.00,195.20 240.97,194.43 242.21,193.84"/>
    </edge>

    <edge id="A-north_A" from="A-north" to="A" name="Ash Rd" priority="1">
        <lane id="A-north_A_0" index="0" allow="pedestrian" speed="11.11" length="189.60" width="2.00" shape="295.80,400.00 295.80,210.40"/>
        <lane id="A-north_A_1" index="1" disallow="pedestrian" speed="11.11" length="189.60" shape="298.40,400.00 298.40,210.40"/>
    </edge>
    <edge id="A-south_A" from="A-south" to="A" name="Ash Rd" priority="1">
        <lane id="A-south_A_0" index="0" allow="pedestrian" speed="11.11" length="189.60" width="2.00" shape="304.20,0.00 304.20,189.60"/>
        <lane id="A-south_A_1" index="1" disallow="pedestrian" speed="11.11" length="189.60" shape="301.60,0.00 301.60,189.60"/>
    </edge>
    <edge id="A_A-north" from="A" to="A-north" name="Ash Rd" priority="1">
        <lane id="A_A-north_0" index="0" allow="pedestrian" speed="11.11" length="189.60" width="2.00" shape="304.20,210.40 304.20,400.00"/>
        <lane id="A_A-north_1" index="1" disallow="pedestrian" speed="11.11" length="189.60" shape="301.60,210.40 301.60,400.00"/>
    </edge>
    <edge id="A_A-south" from="A" to="A-south" name="Ash Rd" priority="1">
        <lane id="A_A-south_0" index="0" allow="pedestrian" speed="11.11" length="189.60" width="2.00" shape="295.80,189.60 295.80,0.00"/>
        <lane id="A_A-south_1" index="1" disallow="pedestrian" speed="11.11" length="189.60" shape="298.40,189.60 298.40,0.00"/>
    </edge>
    <edge id="A_B" from="A" to="A_B" name="Main St" priority="2">
        <lane id="A_B_0" index="0" allow="pedestrian" speed="13.89" length="208.80" width="2.00" shape="307.20,195.80 516.00,195.80"/>
        <lane id="A_B_1" index="1" disallow="pedestrian" speed="13.89" length="208.80" shape="307.20,198.40 516.00,198.40"/>
    </edge>
    <edge id="A_B.bay" from="A_B" to="B" name="Main St" priority="2">
        <lane id="A_B.bay_0" index="0" allow="pedestrian" speed="13.89" length="48.80" width="2.00" shape="524.00,192.60 572.80,192.60"/>
        <lane id="A_B.bay_1" index="1" disallow="pedestrian" speed="13.89" length="48.80" shape="524.00,195.20 572.80,195.20"/>
        <lane id="A_B.bay_2" index="2" disallow="pedestrian" speed="13.89" length="48.80" shape="524.00,198.40 572.80,198.40"/>
    </edge>
    <edge id="A_west" from="A" to="west" name="Main St" priority="2">
        <lane id="A_west_0" index="0" allow="pedestrian" speed="13.89" length="292.80" width="2.00" shape="292.80,204.20 0.00,204.20"/>
        <lane id="A_west_1" index="1" disallow="pedestrian" speed="13.89" length="292.80" shape="292.80,201.60 0.00,201.60"/>
    </edge>
    <edge id="B-north_B" from="B-north" to="B" name="Birch Rd" priority="1">
        <lane id="B-north_B_0" index="0" allow="pedestrian" speed="11.11" length="189.60" width="2.00" shape="575.80,400.00 575.80,210.40"/>
        <lane id="B-north_B_1" index="1" disallow="pedestrian" speed="11.11" length="189.60" shape="578.40,400.00 578.40,210.40"/>
    </edge>
    <edge id="B-south_B" from="B-south" to="B" name="Birch Rd" priority="1">
        <lane id="B-south_B_0" index="0" allow="pedestrian" speed="11.11" length="189.60" width="2.00" shape="584.20,0.00 584.20,189.60"/>
        <lane id="B-south_B_1" index="1" disallow="pedestrian" speed="11.11" length="189.60" shape="581.60,0.00 581.60,189.60"/>
    </edge>
    <edge id="B_A" from="B" to="B_A" name="Main St" priority="2">
        <lane id="B_A_0" index="0" allow="pedestrian" speed="13.89" length="208.80" width="2.00" shape="572.80,204.20 364.00,204.20"/>
        <lane id="B_A_1" index="1" disallow="pedestrian" speed="13.89" length="208.80" shape="572.80,201.60 364.00,201.60"/>
    </edge>
    <edge id="B_A.bay" from="B_A" to="A" name="Main St" priority="2">
        <lane id="B_A.bay_0" index="0" allow="pedestrian" speed="13.89" length="48.80" width="2.00" shape="356.00,207.40 307.20,207.40"/>
        <lane id="B_A.bay_1" index="1" disallow="pedestrian" speed="13.89" length="48.80" shape="356.00,204.80 307.20,204.80"/>
        <lane id="B_A.bay_2" index="2" disallow="pedestrian" speed="13.89" length="48.80" shape="356.00,201.60 307.20,201.60"/>
    </edge>
    <edge id="B_B-north" from="B" to="B-north" name="Birch Rd" priority="1">
        <lane id="B_B-north_0" index="0" allow="pedestrian" speed="11.11" length="189.60" width="2.00" shape="584.20,210.40 584.20,400.00"/>
        <lane id="B_B-north_1" index="1" disallow="pedestrian" speed="11.11" length="189.60" shape="581.60,210.40 581.60,400.00"/>
    </edge>
    <edge id="B_B-south" from="B" to="B-south" name="Birch Rd" priority="1">
        <lane id="B_B-south_0" index="0" allow="pedestrian" speed="11.11" length="189.60" width="2.00" shape="575.80,189.60 575.80,0.00"/>
        <lane id="B_B-south_1" index="1" disallow="pedestrian" speed="11.11" length="189.60" shape="578.40,189.60 578.40,0.00"/>
    </edge>
    <edge id="B_C" from="B" to="B_C" name="Main St" priority="2">
        <lane id="B_C_0" index="0" allow="pedestrian" speed="13.89" length="288.80" width="2.00" shape="587.20,195.80 876.00,195.80"/>
        <lane id="B_C_1" index="1" disallow="pedestrian" speed="13.89" length="288.80" shape="587.20,198.40 876.00,198.40"/>
    </edge>
    <edge id="B_C.bay" from="B_C" to="C" name="Main St" priority="2">
        <lane id="B_C.bay_0" index="0" allow="pedestrian" speed="13.89" length="48.80" width="2.00" shape="884.00,192.60 932.80,192.60"/>
        <lane id="B_C.bay_1" index="1" disallow="pedestrian" speed="13.89" length="48.80" shape="884.00,195.20 932.80,195.20"/>
        <lane id="B_C.bay_2" index="2" disallow="pedestrian" speed="13.89" length="48.80" shape="884.00,198.40 932.80,198.40"/>
    </edge>
    <edge id="C-north_C" from="C-north" to="C" name="Cedar Rd" priority="1">
        <lane id="C-north_C_0" index="0" allow="pedestrian" speed="11.11" length="189.60" width="2.00" shape="935.80,400.00 935.80,210.40"/>
        <lane id="C-north_C_1" index="1" disallow="pedestrian" speed="11.11" length="189.60" shape="938.40,400.00 938.40,210.40"/>
    </edge>
    <edge id="C-south_C" from="C-south" to="C" name="Cedar Rd" priority="1">
        <lane id="C-south_C_0" index="0" allow="pedestrian" speed="11.11" length="189.60" width="2.00" shape="944.20,0.00 944.20,189.60"/>
        <lane id="C-south_C_1" index="1" disallow="pedestrian" speed="11.11" length="189.60" shape="941.60,0.00 941.60,189.60"/>
    </edge>
    <edge id="C_B" from="C" to="C_B" name="Main St" priority="2">
        <lane id="C_B_0" index="0" allow="pedestrian" speed="13.89" length="288.80" width="2.00" shape="932.80,204.20 644.00,204.20"/>
        <lane id="C_B_1" index="1" disallow="pedestrian" speed="13.89" length="288.80" shape="932.80,201.60 644.00,201.60"/>
    </edge>
    <edge id="C_B.bay" from="C_B" to="B" name="Main St" priority="2">
        <lane id="C_B.bay_0" index="0" allow="pedestrian" speed="13.89" length="48.80" width="2.00" shape="636.00,207.40 587.20,207.40"/>
        <lane id="C_B.bay_1" index="1" disallow="pedestrian" speed="13.89" length="48.80" shape="636.00,204.80 587.20,204.80"/>
        <lane id="C_B.bay_2" index="2" disallow="pedestrian" speed="13.89" length="48.80" shape="636.00,201.60 587.20,201.60"/>
    </edge>
    <edge id="C_C-north" from="C" to="C-north" name="Cedar Rd" priority="1">
        <lane id="C_C-north_0" index="0" allow="pedestrian" speed="11.11" length="189.60" width="2.00" shape="944.20,210.40 944.20,400.00"/>
        <lane id="C_C-north_1" index="1" disallow="pedestrian" speed="11.11" length="189.60" shape="941.60,210.40 941.60,400.00"/>
    </edge>
    <edge id="C_C-south" from="C" to="C-south" name="Cedar Rd" priority="1">
        <lane id="C_C-south_0" index="0" allow="pedestrian" speed="11.11" length="189.60" width="2.00" shape="935.80,189.60 935.80,0.00"/>
        <lane id="C_C-south_1" index="1" disallow="pedestrian" speed="11.11" length="189.60" shape="938.40,189.60 938.40,0.00"/>
    </edge>
    <edge id="C_east" from="C" to="east" name="Main St" priority="2">
        <lane id="C_east_0" index="0" allow="pedestrian" speed="13.89" length="292.80" width="2.00" shape="947.20,195.80 1240.00,195.80"/>
        <lane id="C_east_1" index="1" disallow="pedestrian" speed="13.89" length="292.80" shape="947.20,198.40 1240.00,198.40"/>
    </edge>
    <edge id="east_C" from="east" to="east_C" name="Main St" priority="2">
        <lane id="east_C_0" index="0" allow="pedestrian" speed="13.89" length="236.00" width="2.00" shape="1240.00,204.20 1004.00,204.20"/>
        <lane id="east_C_1" index="1" disallow="pedestrian" speed="13.89" length="236.00" shape="1240.00,201.60 1004.00,201.60"/>
    </edge>
    <edge id="east_C.bay" from="east_C" to="C" name="Main St" priority="2">
        <lane id="east_C.bay_0" index="0" allow="pedestrian" speed="13.89" length="48.80" width="2.00" shape="996.00,207.40 947.20,207.40"/>
        <lane id="east_C.bay_1" index="1" disallow="pedestrian" speed="13.89" length="48.80" shape="996.00,204.80 947.20,204.80"/>
        <lane id="east_C.bay_2" index="2" disallow="pedestrian" speed="13.89" length="48.80" shape="996.00,201.60 947.20,201.60"/>
    </edge>
    <edge id="west_A" from="west" to="west_A" name="Main St" priority="2">
        <lane id="west_A_0" index="0" allow="pedestrian" speed="13.89" length="236.00" width="2.00" shape="0.00,195.80 236.00,195.80"/>
        <lane id="west_A_1" index="1" disallow="pedestrian" speed="13.89" length="236.00" shape="0.00,198.40 236.00,198.40"/>
    </edge>
    <edge id="west_A.bay" from="west_A" to="A" name="Main St" priority="2">
        <lane id="west_A.bay_0" index="0" allow="pedestrian" speed="13.89" length="48.80" width="2.00" shape="244.00,192.60 292.80,192.60"/>
        <lane id="west_A.bay_1" index="1" disallow="pedestrian" speed="13.89" length="48.80" shape="244.00,195.20 292.80,195.20"/>
        <lane id="west_A.bay_2" index="2" disallow="pedestrian" speed="13.89" length="48.80" shape="244.00,198.40 292.80,198.40"/>
    </edge>

    <tlLogic id="A" type="static" programID="0" offset="0">
        <phase duration="32" state="rrrgGgrrrgGgGrGr"/>
        <phase duration="5"  state="rrrgGgrrrgGgrrrr"/>
        <phase duration="3"  state="rrryygrrryygrrrr"/>
        <phase duration="6"  state="rrrrrGrrrrrGrrrr"/>
        <phase duration="3"  state="rrrrryrrrrryrrrr"/>
        <phase duration="1"  state="rrrrrrrrrrrrrrrr"/>
        <phase duration="31" state="gGgrrrgGgrrrrGrG"/>
        <phase duration="5"  state="gGgrrrgGgrrrrrrr"/>
        <phase duration="3"  state="yyyrrryyyrrrrrrr"/>
        <phase duration="1"  state="rrrrrrrrrrrrrrrr"/>
    </tlLogic>
    <tlLogic id="B" type="static" programID="0" offset="0">
        <phase duration="32" state="rrrgGgrrrgGgGrGr"/>
        <phase duration="5"  state="rrrgGgrrrgGgrrrr"/>
        <phase duration="3"  state="rrryygrrryygrrrr"/>
        <phase duration="6"  state="rrrrrGrrrrrGrrrr"/>
        <phase duration="3"  state="rrrrryrrrrryrrrr"/>
        <phase duration="1"  state="rrrrrrrrrrrrrrrr"/>
        <phase duration="31" state="gGgrrrgGgrrrrGrG"/>
        <phase duration="5"  state="gGgrrrgGgrrrrrrr"/>
        <phase duration="3"  state="yyyrrryyyrrrrrrr"/>
        <phase duration="1"  state="rrrrrrrrrrrrrrrr"/>
    </tlLogic>
    <tlLogic id="C" type="static" programID="0" offset="0">
        <phase duration="32" state="rrrgGgrrrgGgGrGr"/>
        <phase duration="5"  state="rrrgGgrrrgGgrrrr"/>
        <phase duration="3"  state="rrryygrrryygrrrr"/>
        <phase duration="6"  state="rrrrrGrrrrrGrrrr"/>
        <phase duration="3"  state="rrrrryrrrrryrrrr"/>
        <phase duration="1"  state="rrrrrrrrrrrrrrrr"/>
        <phase duration="31" state="gGgrrrgGgrrrrGrG"/>
        <phase duration="5"  state="gGgrrrgGgrrrrrrr"/>
        <phase duration="3"  state="yyyrrryyyrrrrrrr"/>
        <phase duration="1"  state="rrrrrrrrrrrrrrrr"/>
    </tlLogic>

    <junction id="A" type="traffic_light" x="300.00" y="200.00" incLanes="A-north_A_0 A-north_A_1 B_A.bay_0 B_A.bay_1 B_A.bay_2 A-south_A_0 A-south_A_1 west_A.bay_0 west_A.bay_1 west_A.bay_2 :A_w1_0 :A_w2_0 :A_w3_0 :A_w0_0" intLanes=":A_12_0 :A_1_0 :A_13_0 :A_14_0 :A_4_0 :A_15_0 :A_16_0 :A_7_0 :A_17_0 :A_18_0 :A_10_0 :A_19_0 :A_c0_0 :A_c1_0 :A_c2_0 :A_c3_0" shape="294.80,210.40 305.20,210.40 305.42,209.29 305.70,208.90 306.09,208.62 306.59,208.46 307.20,208.40 307.20,194.80 306.09,194.22 305.70,193.50 305.42,192.49 305.26,191.19 305.20,189.60 294.80,189.60 294.58,190.71 294.30,191.10 293.91,191.38 293.41,191.54 292.80,191.60 292.80,205.20 293.91,205.78 294.30,206.50 294.58,207.51 294.74,208.81">
        <request index="0"  response="1001000000010000" foes="1001000100010000" cont="1"/>
        <request index="1"  response="0101111000110000" foes="0101111100110000" cont="0"/>
        <request index="2"  response="0011110011110000" foes="0011110011110000" cont="1"/>
        <request index="3"  response="0011000000000000" foes="0011100010000000" cont="1"/>
        <request index="4"  response="1010000100000101" foes="1010100110000111" cont="0"/>
        <request index="5"  response="0110011100000100" foes="0110011110000110" cont="1"/>
        <request index="6"  response="0110010000000000" foes="0110010000000100" cont="1"/>
        <request index="7"  response="0101110000111000" foes="0101110000111100" cont="0"/>
        <request index="8"  response="1100110000110011" foes="1100110000110011" cont="1"/>
        <request index="9"  response="1100000000000000" foes="1100000000100010" cont="1"/>
        <request index="10" response="1010000101000100" foes="1010000111100110" cont="0"/>
        <request index="11" response="1001000100011100" foes="1001000110011110" cont="1"/>
        <request index="12" response="0000000000000000" foes="0000100010001111" cont="0"/>
        <request index="13" response="0000000000000000" foes="0000010001111100" cont="0"/>
        <request index="14" response="0000000000000000" foes="0000001111100010" cont="0"/>
        <request index="15" response="0000000000000000" foes="0000111100010001" cont="0"/>
    </junction>
    <junction id="A-north" type="dead_end" x="300.00" y="400.00" incLanes="A_A-north_0 A_A-north_1" intLanes="" shape="300.00,400.00 305.20,400.00 300.00,400.00"/>
    <junction id="A-south" type="dead_end" x="300.00" y="0.00" incLanes="A_A-south_0 A_A-south_1" intLanes="" shape="300.00,0.00 294.80,0.00 300.00,0.00"/>
    <junction id="A_B" type="priority" x="520.00" y="200.00" incLanes="A_B_0 A_B_1" intLanes=":A_B_0_0 :A_B_0_1" shape="524.00,200.00 524.00,191.60 520.97,192.43 519.03,193.97 517.79,194.56 516.00,194.80 516.00,200.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="B" type="traffic_light" x="580.00" y="200.00" incLanes="B-north_B_0 B-north_B_1 C_B.bay_0 C_B.bay_1 C_B.bay_2 B-south_B_0 B-south_B_1 A_B.bay_0 A_B.bay_1 A_B.bay_2 :B_w1_0 :B_w2_0 :B_w3_0 :B_w0_0" intLanes=":B_12_0 :B_1_0 :B_13_0 :B_14_0 :B_4_0 :B_15_0 :B_16_0 :B_7_0 :B_17_0 :B_18_0 :B_10_0 :B_19_0 :B_c0_0 :B_c1_0 :B_c2_0 :B_c3_0" shape="574.80,210.40 585.20,210.40 585.42,209.29 585.70,208.90 586.09,208.62 586.59,208.46 587.20,208.40 587.20,194.80 586.09,194.22 585.70,193.50 585.42,192.49 585.26,191.19 585.20,189.60 574.80,189.60 574.58,190.71 574.30,191.10 573.91,191.38 573.41,191.54 572.80,191.60 572.80,205.20 573.91,205.78 574.30,206.50 574.58,207.51 574.74,208.81">
        <request index="0"  response="1001000000010000" foes="1001000100010000" cont="1"/>
        <request index="1"  response="0101111000110000" foes="0101111100110000" cont="0"/>
        <request index="2"  response="0011110011110000" foes="0011110011110000" cont="1"/>
        <request index="3"  response="0011000000000000" foes="0011100010000000" cont="1"/>
        <request index="4"  response="1010000100000101" foes="1010100110000111" cont="0"/>
        <request index="5"  response="0110011100000100" foes="0110011110000110" cont="1"/>
        <request index="6"  response="0110010000000000" foes="0110010000000100" cont="1"/>
        <request index="7"  response="0101110000111000" foes="0101110000111100" cont="0"/>
        <request index="8"  response="1100110000110011" foes="1100110000110011" cont="1"/>
        <request index="9"  response="1100000000000000" foes="1100000000100010" cont="1"/>
        <request index="10" response="1010000101000100" foes="1010000111100110" cont="0"/>
        <request index="11" response="1001000100011100" foes="1001000110011110" cont="1"/>
        <request index="12" response="0000000000000000" foes="0000100010001111" cont="0"/>
        <request index="13" response="0000000000000000" foes="0000010001111100" cont="0"/>
        <request index="14" response="0000000000000000" foes="0000001111100010" cont="0"/>
        <request index="15" response="0000000000000000" foes="0000111100010001" cont="0"/>
    </junction>
    <junction id="B-north" type="dead_end" x="580.00" y="400.00" incLanes="B_B-north_0 B_B-north_1" intLanes="" shape="580.00,400.00 585.20,400.00 580.00,400.00"/>
    <junction id="B-south" type="dead_end" x="580.00" y="0.00" incLanes="B_B-south_0 B_B-south_1" intLanes="" shape="580.00,0.00 574.80,0.00 580.00,0.00"/>
    <junction id="B_A" type="priority" x="360.00" y="200.00" incLanes="B_A_0 B_A_1" intLanes=":B_A_0_0 :B_A_0_1" shape="364.00,205.20 364.00,200.00 356.00,200.00 356.00,208.40 359.03,207.57 360.97,206.03 362.21,205.44">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="B_C" type="priority" x="880.00" y="200.00" incLanes="B_C_0 B_C_1" intLanes=":B_C_0_0 :B_C_0_1" shape="884.00,200.00 884.00,191.60 880.97,192.43 879.03,193.97 877.79,194.56 876.00,194.80 876.00,200.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="C" type="traffic_light" x="940.00" y="200.00" incLanes="C-north_C_0 C-north_C_1 east_C.bay_0 east_C.bay_1 east_C.bay_2 C-south_C_0 C-south_C_1 B_C.bay_0 B_C.bay_1 B_C.bay_2 :C_w1_0 :C_w2_0 :C_w3_0 :C_w0_0" intLanes=":C_12_0 :C_1_0 :C_13_0 :C_14_0 :C_4_0 :C_15_0 :C_16_0 :C_7_0 :C_17_0 :C_18_0 :C_10_0 :C_19_0 :C_c0_0 :C_c1_0 :C_c2_0 :C_c3_0" shape="934.80,210.40 945.20,210.40 945.42,209.29 945.70,208.90 946.09,208.62 946.59,208.46 947.20,208.40 947.20,194.80 946.09,194.22 945.70,193.50 945.42,192.49 945.26,191.19 945.20,189.60 934.80,189.60 934.58,190.71 934.30,191.10 933.91,191.38 933.41,191.54 932.80,191.60 932.80,205.20 933.91,205.78 934.30,206.50 934.58,207.51 934.74,208.81">
        <request index="0"  response="1001000000010000" foes="1001000100010000" cont="1"/>
        <request index="1"  response="0101111000110000" foes="0101111100110000" cont="0"/>
        <request index="2"  response="0011110011110000" foes="0011110011110000" cont="1"/>
        <request index="3"  response="0011000000000000" foes="0011100010000000" cont="1"/>
        <request index="4"  response="1010000100000101" foes="1010100110000111" cont="0"/>
        <request index="5"  response="0110011100000100" foes="0110011110000110" cont="1"/>
        <request index="6"  response="0110010000000000" foes="0110010000000100" cont="1"/>
        <request index="7"  response="0101110000111000" foes="0101110000111100" cont="0"/>
        <request index="8"  response="1100110000110011" foes="1100110000110011" cont="1"/>
        <request index="9"  response="1100000000000000" foes="1100000000100010" cont="1"/>
        <request index="10" response="1010000101000100" foes="1010000111100110" cont="0"/>
        <request index="11" response="1001000100011100" foes="1001000110011110" cont="1"/>
        <request index="12" response="0000000000000000" foes="0000100010001111" cont="0"/>
        <request index="13" response="0000000000000000" foes="0000010001111100" cont="0"/>
        <request index="14" response="0000000000000000" foes="0000001111100010" cont="0"/>
        <request index="15" response="0000000000000000" foes="0000111100010001" cont="0"/>
    </junction>
    <junction id="C-north" type="dead_end" x="940.00" y="400.00" incLanes="C_C-north_0 C_C-north_1" intLanes="" shape="940.00,400.00 945.20,400.00 940.00,400.00"/>
    <junction id="C-south" type="dead_end" x="940.00" y="0.00" incLanes="C_C-south_0 C_C-south_1" intLanes="" shape="940.00,0.00 934.80,0.00 940.00,0.00"/>
    <junction id="C_B" type="priority" x="640.00" y="200.00" incLanes="C_B_0 C_B_1" intLanes=":C_B_0_0 :C_B_0_1" shape="644.00,205.20 644.00,200.00 636.00,200.00 636.00,208.40 639.03,207.57 640.97,206.03 642.21,205.44">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="east" type="dead_end" x="1240.00" y="200.00" incLanes="C_east_0 C_east_1" intLanes="" shape="1240.00,200.00 1240.00,194.80 1240.00,200.00"/>
    <junction id="east_C" type="priority" x="1000.00" y="200.00" incLanes="east_C_0 east_C_1" intLanes=":east_C_0_0 :east_C_0_1" shape="1004.00,205.20 1004.00,200.00 996.00,200.00 996.00,208.40 999.03,207.57 1000.97,206.03 1002.21,205.44">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="west" type="dead_end" x="0.00" y="200.00" incLanes="A_west_0 A_west_1" intLanes="" shape="0.00,200.00 0.00,205.20 0.00,200.00"/>
    <junction id="west_A" type="priority" x="240.00" y="200.00" incLanes="west_A_0 west_A_1" intLanes=":west_A_0_0 :west_A_0_1" shape="244.00,200.00 244.00,191.60 240.97,192.43 239.03,193.97 237.79,194.56 236.00,194.80 236.00,200.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>

    <junction id=":A_12_0" type="internal" x="296.80" y="203.61" incLanes=":A_0_0" intLanes=":A_4_0 :A_8_0 :A_c0_0 :A_c3_0"/>
    <junction id=":A_13_0" type="internal" x="299.06" y="204.89" incLanes=":A_2_0 A-south_A_1" intLanes=":A_4_0 :A_5_0 :A_6_0 :A_7_0 :A_10_0 :A_11_0 :A_c0_0 :A_c1_0"/>
    <junction id=":A_14_0" type="internal" x="302.88" y="206.40" incLanes=":A_3_0" intLanes=":A_7_0 :A_11_0 :A_c0_0 :A_c1_0"/>
    <junction id=":A_15_0" type="internal" x="302.96" y="200.53" incLanes=":A_5_0 west_A.bay_1" intLanes=":A_1_0 :A_2_0 :A_7_0 :A_8_0 :A_9_0 :A_10_0 :A_c1_0 :A_c2_0"/>
    <junction id=":A_16_0" type="internal" x="303.20" y="196.39" incLanes=":A_6_0" intLanes=":A_2_0 :A_10_0 :A_c1_0 :A_c2_0"/>
    <junction id=":A_17_0" type="internal" x="300.94" y="195.11" incLanes=":A_8_0 A-north_A_1" intLanes=":A_0_0 :A_1_0 :A_4_0 :A_5_0 :A_10_0 :A_11_0 :A_c2_0 :A_c3_0"/>
    <junction id=":A_18_0" type="internal" x="297.12" y="193.60" incLanes=":A_9_0" intLanes=":A_1_0 :A_5_0 :A_c2_0 :A_c3_0"/>
    <junction id=":A_19_0" type="internal" x="297.04" y="199.47" incLanes=":A_11_0 B_A.bay_1" intLanes=":A_1_0 :A_2_0 :A_3_0 :A_4_0 :A_7_0 :A_8_0 :A_c0_0 :A_c3_0"/>
    <junction id=":B_12_0" type="internal" x="576.80" y="203.61" incLanes=":B_0_0" intLanes=":B_4_0 :B_8_0 :B_c0_0 :B_c3_0"/>
    <junction id=":B_13_0" type="internal" x="579.06" y="204.89" incLanes=":B_2_0 B-south_B_1" intLanes=":B_4_0 :B_5_0 :B_6_0 :B_7_0 :B_10_0 :B_11_0 :B_c0_0 :B_c1_0"/>
    <junction id=":B_14_0" type="internal" x="582.88" y="206.40" incLanes=":B_3_0" intLanes=":B_7_0 :B_11_0 :B_c0_0 :B_c1_0"/>
    <junction id=":B_15_0" type="internal" x="582.96" y="200.53" incLanes=":B_5_0 A_B.bay_1" intLanes=":B_1_0 :B_2_0 :B_7_0 :B_8_0 :B_9_0 :B_10_0 :B_c1_0 :B_c2_0"/>
    <junction id=":B_16_0" type="internal" x="583.20" y="196.39" incLanes=":B_6_0" intLanes=":B_2_0 :B_10_0 :B_c1_0 :B_c2_0"/>
    <junction id=":B_17_0" type="internal" x="580.94" y="195.11" incLanes=":B_8_0 B-north_B_1" intLanes=":B_0_0 :B_1_0 :B_4_0 :B_5_0 :B_10_0 :B_11_0 :B_c2_0 :B_c3_0"/>
    <junction id=":B_18_0" type="internal" x="577.12" y="193.60" incLanes=":B_9_0" intLanes=":B_1_0 :B_5_0 :B_c2_0 :B_c3_0"/>
    <junction id=":B_19_0" type="internal" x="577.04" y="199.47" incLanes=":B_11_0 C_B.bay_1" intLanes=":B_1_0 :B_2_0 :B_3_0 :B_4_0 :B_7_0 :B_8_0 :B_c0_0 :B_c3_0"/>
    <junction id=":C_12_0" type="internal" x="936.80" y="203.61" incLanes=":C_0_0" intLanes=":C_4_0 :C_8_0 :C_c0_0 :C_c3_0"/>
    <junction id=":C_13_0" type="internal" x="939.06" y="204.89" incLanes=":C_2_0 C-south_C_1" intLanes=":C_4_0 :C_5_0 :C_6_0 :C_7_0 :C_10_0 :C_11_0 :C_c0_0 :C_c1_0"/>
    <junction id=":C_14_0" type="internal" x="942.88" y="206.40" incLanes=":C_3_0" intLanes=":C_7_0 :C_11_0 :C_c0_0 :C_c1_0"/>
    <junction id=":C_15_0" type="internal" x="942.96" y="200.53" incLanes=":C_5_0 B_C.bay_1" intLanes=":C_1_0 :C_2_0 :C_7_0 :C_8_0 :C_9_0 :C_10_0 :C_c1_0 :C_c2_0"/>
    <junction id=":C_16_0" type="internal" x="943.20" y="196.39" incLanes=":C_6_0" intLanes=":C_2_0 :C_10_0 :C_c1_0 :C_c2_0"/>
    <junction id=":C_17_0" type="internal" x="940.94" y="195.11" incLanes=":C_8_0 C-north_C_1" intLanes=":C_0_0 :C_1_0 :C_4_0 :C_5_0 :C_10_0 :C_11_0 :C_c2_0 :C_c3_0"/>
    <junction id=":C_18_0" type="internal" x="937.12" y="193.60" incLanes=":C_9_0" intLanes=":C_1_0 :C_5_0 :C_c2_0 :C_c3_0"/>
    <junction id=":C_19_0" type="internal" x="937.04" y="199.47" incLanes=":C_11_0 east_C.bay_1" intLanes=":C_1_0 :C_2_0 :C_3_0 :C_4_0 :C_7_0 :C_8_0 :C_c0_0 :C_c3_0"/>

    <connection from="A-north_A" to="A_west" fromLane="1" toLane="1" via=":A_0_0" tl="A" linkIndex="0" dir="r" state="o"/>
    <connection from="A-north_A" to="A_A-south" fromLane="1" toLane="1" via=":A_1_0" tl="A" linkIndex="1" dir="s" state="o"/>
    <connection from="A-north_A" to="A_B" fromLane="1" toLane="1" via=":A_2_0" tl="A" linkIndex="2" dir="l" state="o"/>
    <connection from="A-south_A" to="A_B" fromLane="1" toLane="1" via=":A_6_0" tl="A" linkIndex="6" dir="r" state="o"/>
    <connection from="A-south_A" to="A_A-north" fromLane="1" toLane="1" via=":A_7_0" tl="A" linkIndex="7" dir="s" state="o"/>
    <connection from="A-south_A" to="A_west" fromLane="1" toLane="1" via=":A_8_0" tl="A" linkIndex="8" dir="l" state="o"/>
    <connection from="A_B" to="A_B.bay" fromLane="1" toLane="1" via=":A_B_0_0" dir="s" state="M"/>
    <connection from="A_B" to="A_B.bay" fromLane="1" toLane="2" via=":A_B_0_1" dir="s" state="M"/>
    <connection from="A_B.bay" to="B_B-south" fromLane="1" toLane="1" via=":B_9_0" tl="B" linkIndex="9" dir="r" state="o"/>
    <connection from="A_B.bay" to="B_C" fromLane="1" toLane="1" via=":B_10_0" tl="B" linkIndex="10" dir="s" state="o"/>
    <connection from="A_B.bay" to="B_B-north" fromLane="2" toLane="1" via=":B_11_0" tl="B" linkIndex="11" dir="l" state="o"/>
    <connection from="B-north_B" to="B_A" fromLane="1" toLane="1" via=":B_0_0" tl="B" linkIndex="0" dir="r" state="o"/>
    <connection from="B-north_B" to="B_B-south" fromLane="1" toLane="1" via=":B_1_0" tl="B" linkIndex="1" dir="s" state="o"/>
    <connection from="B-north_B" to="B_C" fromLane="1" toLane="1" via=":B_2_0" tl="B" linkIndex="2" dir="l" state="o"/>
    <connection from="B-south_B" to="B_C" fromLane="1" toLane="1" via=":B_6_0" tl="B" linkIndex="6" dir="r" state="o"/>
    <connection from="B-south_B" to="B_B-north" fromLane="1" toLane="1" via=":B_7_0" tl="B" linkIndex="7" dir="s" state="o"/>
    <connection from="B-south_B" to="B_A" fromLane="1" toLane="1" via=":B_8_0" tl="B" linkIndex="8" dir="l" state="o"/>
    <connection from="B_A" to="B_A.bay" fromLane="1" toLane="1" via=":B_A_0_0" dir="s" state="M"/>
    <connection from="B_A" to="B_A.bay" fromLane="1" toLane="2" via=":B_A_0_1" dir="s" state="M"/>
    <connection from="B_A.bay" to="A_A-north" fromLane="1" toLane="1" via=":A_3_0" tl="A" linkIndex="3" dir="r" state="o"/>
    <connection from="B_A.bay" to="A_west" fromLane="1" toLane="1" via=":A_4_0" tl="A" linkIndex="4" dir="s" state="o"/>
    <connection from="B_A.bay" to="A_A-south" fromLane="2" toLane="1" via=":A_5_0" tl="A" linkIndex="5" dir="l" state="o"/>
    <connection from="B_C" to="B_C.bay" fromLane="1" toLane="1" via=":B_C_0_0" dir="s" state="M"/>
    <connection from="B_C" to="B_C.bay" fromLane="1" toLane="2" via=":B_C_0_1" dir="s" state="M"/>
    <connection from="B_C.bay" to="C_C-south" fromLane="1" toLane="1" via=":C_9_0" tl="C" linkIndex="9" dir="r" state="o"/>
    <connection from="B_C.bay" to="C_east" fromLane="1" toLane="1" via=":C_10_0" tl="C" linkIndex="10" dir="s" state="o"/>
    <connection from="B_C.bay" to="C_C-north" fromLane="2" toLane="1" via=":C_11_0" tl="C" linkIndex="11" dir="l" state="o"/>
    <connection from="C-north_C" to="C_B" fromLane="1" toLane="1" via=":C_0_0" tl="C" linkIndex="0" dir="r" state="o"/>
    <connection from="C-north_C" to="C_C-south" fromLane="1" toLane="1" via=":C_1_0" tl="C" linkIndex="1" dir="s" state="o"/>
    <connection from="C-north_C" to="C_east" fromLane="1" toLane="1" via=":C_2_0" tl="C" linkIndex="2" dir="l" state="o"/>
    <connection from="C-south_C" to="C_east" fromLane="1" toLane="1" via=":C_6_0" tl="C" linkIndex="6" dir="r" state="o"/>
    <connection from="C-south_C" to="C_C-north" fromLane="1" toLane="1" via=":C_7_0" tl="C" linkIndex="7" dir="s" state="o"/>
    <connection from="C-south_C" to="C_B" fromLane="1" toLane="1" via=":C_8_0" tl="C" linkIndex="8" dir="l" state="o"/>
    <connection from="C_B" to="C_B.bay" fromLane="1" toLane="1" via=":C_B_0_0" dir="s" state="M"/>
    <connection from="C_B" to="C_B.bay" fromLane="1" toLane="2" via=":C_B_0_1" dir="s" state="M"/>
    <connection from="C_B.bay" to="B_B-north" fromLane="1" toLane="1" via=":B_3_0" tl="B" linkIndex="3" dir="r" state="o"/>
    <connection from="C_B.bay" to="B_A" fromLane="1" toLane="1" via=":B_4_0" tl="B" linkIndex="4" dir="s" state="o"/>
    <connection from="C_B.bay" to="B_B-south" fromLane="2" toLane="1" via=":B_5_0" tl="B" linkIndex="5" dir="l" state="o"/>
    <connection from="east_C" to="east_C.bay" fromLane="1" toLane="1" via=":east_C_0_0" dir="s" state="M"/>
    <connection from="east_C" to="east_C.bay" fromLane="1" toLane="2" via=":east_C_0_1" dir="s" state="M"/>
    <connection from="east_C.bay" to="C_C-north" fromLane="1" toLane="1" via=":C_3_0" tl="C" linkIndex="3" dir="r" state="o"/>
    <connection from="east_C.bay" to="C_B" fromLane="1" toLane="1" via=":C_4_0" tl="C" linkIndex="4" dir="s" state="o"/>
    <connection from="east_C.bay" to="C_C-south" fromLane="2" toLane="1" via=":C_5_0" tl="C" linkIndex="5" dir="l" state="o"/>
    <connection from="west_A" to="west_A.bay" fromLane="1" toLane="1" via=":west_A_0_0" dir="s" state="M"/>
    <connection from="west_A" to="west_A.bay" fromLane="1" toLane="2" via=":west_A_0_1" dir="s" state="M"/>
    <connection from="west_A.bay" to="A_A-south" fromLane="1" toLane="1" via=":A_9_0" tl="A" linkIndex="9" dir="r" state="o"/>
    <connection from="west_A.bay" to="A_B" fromLane="1" toLane="1" via=":A_10_0" tl="A" linkIndex="10" dir="s" state="o"/>
    <connection from="west_A.bay" to="A_A-north" fromLane="2" toLane="1" via=":A_11_0" tl="A" linkIndex="11" dir="l" state="o"/>

    <connection from=":A_0" to="A_west" fromLane="0" toLane="1" via=":A_12_0" dir="r" state="m"/>
    <connection from=":A_12" to="A_west" fromLane="0" toLane="1" dir="r" state="m"/>
    <connection from=":A_1" to="A_A-south" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":A_2" to="A_B" fromLane="0" toLane="1" via=":A_13_0" dir="l" state="m"/>
    <connection from=":A_13" to="A_B" fromLane="0" toLane="1" dir="l" state="m"/>
    <connection from=":A_3" to="A_A-north" fromLane="0" toLane="1" via=":A_14_0" dir="r" state="m"/>
    <connection from=":A_14" to="A_A-north" fromLane="0" toLane="1" dir="r" state="m"/>
    <connection from=":A_4" to="A_west" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":A_5" to="A_A-south" fromLane="0" toLane="1" via=":A_15_0" dir="l" state="m"/>
    <connection from=":A_15" to="A_A-south" fromLane="0" toLane="1" dir="l" state="m"/>
    <connection from=":A_6" to="A_B" fromLane="0" toLane="1" via=":A_16_0" dir="r" state="m"/>
    <connection from=":A_16" to="A_B" fromLane="0" toLane="1" dir="r" state="m"/>
    <connection from=":A_7" to="A_A-north" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":A_8" to="A_west" fromLane="0" toLane="1" via=":A_17_0" dir="l" state="m"/>
    <connection from=":A_17" to="A_west" fromLane="0" toLane="1" dir="l" state="m"/>
    <connection from=":A_9" to="A_A-south" fromLane="0" toLane="1" via=":A_18_0" dir="r" state="m"/>
    <connection from=":A_18" to="A_A-south" fromLane="0" toLane="1" dir="r" state="m"/>
    <connection from=":A_10" to="A_B" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":A_11" to="A_A-north" fromLane="0" toLane="1" via=":A_19_0" dir="l" state="m"/>
    <connection from=":A_19" to="A_A-north" fromLane="0" toLane="1" dir="l" state="m"/>
    <connection from=":A_B_0" to="A_B.bay" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":A_B_0" to="A_B.bay" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from=":B_0" to="B_A" fromLane="0" toLane="1" via=":B_12_0" dir="r" state="m"/>
    <connection from=":B_12" to="B_A" fromLane="0" toLane="1" dir="r" state="m"/>
    <connection from=":B_1" to="B_B-south" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":B_2" to="B_C" fromLane="0" toLane="1" via=":B_13_0" dir="l" state="m"/>
    <connection from=":B_13" to="B_C" fromLane="0" toLane="1" dir="l" state="m"/>
    <connection from=":B_3" to="B_B-north" fromLane="0" toLane="1" via=":B_14_0" dir="r" state="m"/>
    <connection from=":B_14" to="B_B-north" fromLane="0" toLane="1" dir="r" state="m"/>
    <connection from=":B_4" to="B_A" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":B_5" to="B_B-south" fromLane="0" toLane="1" via=":B_15_0" dir="l" state="m"/>
    <connection from=":B_15" to="B_B-south" fromLane="0" toLane="1" dir="l" state="m"/>
    <connection from=":B_6" to="B_C" fromLane="0" toLane="1" via=":B_16_0" dir="r" state="m"/>
    <connection from=":B_16" to="B_C" fromLane="0" toLane="1" dir="r" state="m"/>
    <connection from=":B_7" to="B_B-north" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":B_8" to="B_A" fromLane="0" toLane="1" via=":B_17_0" dir="l" state="m"/>
    <connection from=":B_17" to="B_A" fromLane="0" toLane="1" dir="l" state="m"/>
    <connection from=":B_9" to="B_B-south" fromLane="0" toLane="1" via=":B_18_0" dir="r" state="m"/>
    <connection from=":B_18" to="B_B-south" fromLane="0" toLane="1" dir="r" state="m"/>
    <connection from=":B_10" to="B_C" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":B_11" to="B_B-north" fromLane="0" toLane="1" via=":B_19_0" dir="l" state="m"/>
    <connection from=":B_19" to="B_B-north" fromLane="0" toLane="1" dir="l" state="m"/>
    <connection from=":B_A_0" to="B_A.bay" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":B_A_0" to="B_A.bay" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from=":B_C_0" to="B_C.bay" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":B_C_0" to="B_C.bay" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from=":C_0" to="C_B" fromLane="0" toLane="1" via=":C_12_0" dir="r" state="m"/>
    <connection from=":C_12" to="C_B" fromLane="0" toLane="1" dir="r" state="m"/>
    <connection from=":C_1" to="C_C-south" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":C_2" to="C_east" fromLane="0" toLane="1" via=":C_13_0" dir="l" state="m"/>
    <connection from=":C_13" to="C_east" fromLane="0" toLane="1" dir="l" state="m"/>
    <connection from=":C_3" to="C_C-north" fromLane="0" toLane="1" via=":C_14_0" dir="r" state="m"/>
    <connection from=":C_14" to="C_C-north" fromLane="0" toLane="1" dir="r" state="m"/>
    <connection from=":C_4" to="C_B" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":C_5" to="C_C-south" fromLane="0" toLane="1" via=":C_15_0" dir="l" state="m"/>
    <connection from=":C_15" to="C_C-south" fromLane="0" toLane="1" dir="l" state="m"/>
    <connection from=":C_6" to="C_east" fromLane="0" toLane="1" via=":C_16_0" dir="r" state="m"/>
    <connection from=":C_16" to="C_east" fromLane="0" toLane="1" dir="r" state="m"/>
    <connection from=":C_7" to="C_C-north" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":C_8" to="C_B" fromLane="0" toLane="1" via=":C_17_0" dir="l" state="m"/>
    <connection from=":C_17" to="C_B" fromLane="0" toLane="1" dir="l" state="m"/>
    <connection from=":C_9" to="C_C-south" fromLane="0" toLane="1" via=":C_18_0" dir="r" state="m"/>
    <connection from=":C_18" to="C_C-south" fromLane="0" toLane="1" dir="r" state="m"/>
    <connection from=":C_10" to="C_east" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":C_11" to="C_C-north" fromLane="0" toLane="1" via=":C_19_0" dir="l" state="m"/>
    <connection from=":C_19" to="C_C-north" fromLane="0" toLane="1" dir="l" state="m"/>
    <connection from=":C_B_0" to="C_B.bay" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":C_B_0" to="C_B.bay" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from=":east_C_0" to="east_C.bay" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":east_C_0" to="east_C.bay" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from=":west_A_0" to="west_A.bay" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":west_A_0" to="west_A.bay" fromLane="1" toLane="2" dir="s" state="M"/>

    <connection from=":A_c0" to=":A_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":A_c1" to=":A_w1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":A_c2" to=":A_w2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":A_c3" to=":A_w3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":A_w0" to=":A_c3" fromLane="0" toLane="0" tl="A" linkIndex="15" dir="s" state="M"/>
    <connection from=":A_w0" to="A_west" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="A-north_A" to=":A_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":A_w1" to=":A_c0" fromLane="0" toLane="0" tl="A" linkIndex="12" dir="s" state="M"/>
    <connection from=":A_w1" to="A_A-north" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="B_A.bay" to=":A_w1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":A_w2" to=":A_c1" fromLane="0" toLane="0" tl="A" linkIndex="13" dir="s" state="M"/>
    <connection from=":A_w2" to="A_B" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="A-south_A" to=":A_w2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":A_w3" to=":A_c2" fromLane="0" toLane="0" tl="A" linkIndex="14" dir="s" state="M"/>
    <connection from=":A_w3" to="A_A-south" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="west_A.bay" to=":A_w3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":A-north_w0" to="A-north_A" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="A_A-north" to=":A-north_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":A-south_w0" to="A-south_A" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="A_A-south" to=":A-south_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":A_B_w0" to="A_B.bay" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="A_B" to=":A_B_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B_c0" to=":B_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B_c1" to=":B_w1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B_c2" to=":B_w2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B_c3" to=":B_w3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B_w0" to=":B_c3" fromLane="0" toLane="0" tl="B" linkIndex="15" dir="s" state="M"/>
    <connection from=":B_w0" to="B_A" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="B-north_B" to=":B_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B_w1" to=":B_c0" fromLane="0" toLane="0" tl="B" linkIndex="12" dir="s" state="M"/>
    <connection from=":B_w1" to="B_B-north" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="C_B.bay" to=":B_w1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B_w2" to=":B_c1" fromLane="0" toLane="0" tl="B" linkIndex="13" dir="s" state="M"/>
    <connection from=":B_w2" to="B_C" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="B-south_B" to=":B_w2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B_w3" to=":B_c2" fromLane="0" toLane="0" tl="B" linkIndex="14" dir="s" state="M"/>
    <connection from=":B_w3" to="B_B-south" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="A_B.bay" to=":B_w3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B-north_w0" to="B-north_B" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="B_B-north" to=":B-north_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B-south_w0" to="B-south_B" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="B_B-south" to=":B-south_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B_A_w0" to="B_A.bay" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="B_A" to=":B_A_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B_C_w0" to="B_C.bay" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="B_C" to=":B_C_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_c0" to=":C_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_c1" to=":C_w1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_c2" to=":C_w2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_c3" to=":C_w3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_w0" to=":C_c3" fromLane="0" toLane="0" tl="C" linkIndex="15" dir="s" state="M"/>
    <connection from=":C_w0" to="C_B" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="C-north_C" to=":C_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_w1" to=":C_c0" fromLane="0" toLane="0" tl="C" linkIndex="12" dir="s" state="M"/>
    <connection from=":C_w1" to="C_C-north" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="east_C.bay" to=":C_w1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_w2" to=":C_c1" fromLane="0" toLane="0" tl="C" linkIndex="13" dir="s" state="M"/>
    <connection from=":C_w2" to="C_east" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="C-south_C" to=":C_w2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_w3" to=":C_c2" fromLane="0" toLane="0" tl="C" linkIndex="14" dir="s" state="M"/>
    <connection from=":C_w3" to="C_C-south" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="B_C.bay" to=":C_w3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C-north_w0" to="C-north_C" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="C_C-north" to=":C-north_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C-south_w0" to="C-south_C" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="C_C-south" to=":C-south_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_B_w0" to="C_B.bay" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="C_B" to=":C_B_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":east_w0" to="east_C" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="C_east" to=":east_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":east_C_w0" to="east_C.bay" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="east_C" to=":east_C_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":west_w0" to="west_A" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="A_west" to=":west_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":west_A_w0" to="west_A.bay" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="west_A" to=":west_A_w0" fromLane="0" toLane="0" dir="s" state="M"/>
</net>
