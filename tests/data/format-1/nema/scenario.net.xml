<?xml version="1.0" encoding="UTF-8"?>
<net xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">
    <location netOffset="0.00,0.00" convBoundary="201.30,-183.00,603.30,183.00" origBoundary="201.30,-183.00,603.30,183.00" projParameter="!"/>
    <edge id=":1_0" function="internal">
        <lane id=":1_0_0" index="0" disallow="pedestrian" speed="7.33" length="11.73" shape="400.70,13.60 400.35,9.75 399.30,7.00 397.55,5.35 395.10,4.80"/>
    </edge>
    <edge id=":1_1" function="internal">
        <lane id=":1_1_0" index="0" disallow="pedestrian" speed="13.33" length="27.20" shape="400.70,13.60 400.70,-13.60"/>
    </edge>
    <edge id=":1_2" function="internal">
        <lane id=":1_2_0" index="0" disallow="pedestrian" speed="9.32" length="7.05" shape="400.70,13.60 401.25,6.95 401.38,6.59"/>
    </edge>
    <edge id=":1_14" function="internal">
        <lane id=":1_14_0" index="0" disallow="pedestrian" speed="9.32" length="12.57" shape="401.38,6.59 402.90,2.20 405.65,-0.65 409.50,-1.60"/>
    </edge>
    <edge id=":1_3" function="internal">
        <lane id=":1_3_0" index="0" disallow="pedestrian" speed="6.51" length="9.03" shape="409.50,8.00 407.05,8.35 405.30,9.40 404.25,11.15 403.90,13.60"/>
    </edge>
    <edge id=":1_4" function="internal">
        <lane id=":1_4_0" index="0" disallow="pedestrian" speed="17.78" length="14.86" shape="409.50,8.00 405.18,7.50 402.30,6.40 399.42,5.30 395.10,4.80"/>
        <lane id=":1_4_1" index="1" disallow="pedestrian" speed="17.78" length="14.86" shape="409.50,4.80 405.18,4.30 402.30,3.20 399.42,2.10 395.10,1.60"/>
    </edge>
    <edge id=":1_6" function="internal">
        <lane id=":1_6_0" index="0" disallow="pedestrian" speed="9.32" length="19.63" shape="409.50,1.60 405.65,0.65 402.90,-2.20 401.25,-6.95 400.70,-13.60"/>
    </edge>
    <edge id=":1_7" function="internal">
        <lane id=":1_7_0" index="0" disallow="pedestrian" speed="7.33" length="11.73" shape="403.90,-13.60 404.25,-9.75 405.30,-7.00 407.05,-5.35 409.50,-4.80"/>
    </edge>
    <edge id=":1_8" function="internal">
        <lane id=":1_8_0" index="0" disallow="pedestrian" speed="13.33" length="27.20" shape="403.90,-13.60 403.90,13.60"/>
    </edge>
    <edge id=":1_9" function="internal">
        <lane id=":1_9_0" index="0" disallow="pedestrian" speed="9.32" length="7.05" shape="403.90,-13.60 403.35,-6.95 403.22,-6.59"/>
    </edge>
    <edge id=":1_15" function="internal">
        <lane id=":1_15_0" index="0" disallow="pedestrian" speed="9.32" length="12.57" shape="403.22,-6.59 401.70,-2.20 398.95,0.65 395.10,1.60"/>
    </edge>
    <edge id=":1_10" function="internal">
        <lane id=":1_10_0" index="0" disallow="pedestrian" speed="6.51" length="9.03" shape="395.10,-8.00 397.55,-8.35 399.30,-9.40 400.35,-11.15 400.70,-13.60"/>
    </edge>
    <edge id=":1_11" function="internal">
        <lane id=":1_11_0" index="0" disallow="pedestrian" speed="17.78" length="14.86" shape="395.10,-8.00 399.42,-7.50 402.30,-6.40 405.18,-5.30 409.50,-4.80"/>
        <lane id=":1_11_1" index="1" disallow="pedestrian" speed="17.78" length="14.86" shape="395.10,-4.80 399.42,-4.30 402.30,-3.20 405.18,-2.10 409.50,-1.60"/>
    </edge>
    <edge id=":1_13" function="internal">
        <lane id=":1_13_0" index="0" disallow="pedestrian" speed="9.32" length="3.97" shape="395.10,-1.60 398.95,-0.65"/>
    </edge>
    <edge id=":1_16" function="internal">
        <lane id=":1_16_0" index="0" disallow="pedestrian" speed="9.32" length="15.66" shape="398.95,-0.65 401.70,2.20 403.35,6.95 403.90,13.60"/>
    </edge>
    <edge id="1.to~20~1000.in" from="1.to~20~1000.end" to="1" priority="2">
        <lane id="1.to~20~1000.in_0" index="0" disallow="pedestrian" speed="17.78" length="193.80" shape="201.30,-8.00 395.10,-8.00"/>
        <lane id="1.to~20~1000.in_1" index="1" disallow="pedestrian" speed="17.78" length="193.80" shape="201.30,-4.80 395.10,-4.80"/>
        <lane id="1.to~20~1000.in_2" index="2" disallow="pedestrian" speed="17.78" length="193.80" shape="201.30,-1.60 395.10,-1.60"/>
    </edge>
    <edge id="1.to~20~1000.out" from="1" to="1.to~20~1000.end" priority="2">
        <lane id="1.to~20~1000.out_0" index="0" disallow="pedestrian" speed="17.78" length="193.80" shape="395.10,4.80 201.30,4.80"/>
        <lane id="1.to~20~1000.out_1" index="1" disallow="pedestrian" speed="17.78" length="193.80" shape="395.10,1.60 201.30,1.60"/>
    </edge>
    <edge id="1.to~20~1001.in" from="1.to~20~1001.end" to="1" priority="2">
        <lane id="1.to~20~1001.in_0" index="0" disallow="pedestrian" speed="17.78" length="193.80" shape="603.30,8.00 409.50,8.00"/>
        <lane id="1.to~20~1001.in_1" index="1" disallow="pedestrian" speed="17.78" length="193.80" shape="603.30,4.80 409.50,4.80"/>
        <lane id="1.to~20~1001.in_2" index="2" disallow="pedestrian" speed="17.78" length="193.80" shape="603.30,1.60 409.50,1.60"/>
    </edge>
    <edge id="1.to~20~1001.out" from="1" to="1.to~20~1001.end" priority="2">
        <lane id="1.to~20~1001.out_0" index="0" disallow="pedestrian" speed="17.78" length="193.80" shape="409.50,-4.80 603.30,-4.80"/>
        <lane id="1.to~20~1001.out_1" index="1" disallow="pedestrian" speed="17.78" length="193.80" shape="409.50,-1.60 603.30,-1.60"/>
    </edge>
    <edge id="1.to~20~2001.in" from="1.to~20~2001.end" to="1" priority="2">
        <lane id="1.to~20~2001.in_0" index="0" disallow="pedestrian" speed="13.33" length="169.40" shape="403.90,-183.00 403.90,-13.60"/>
    </edge>
    <edge id="1.to~20~2001.out" from="1" to="1.to~20~2001.end" priority="2">
        <lane id="1.to~20~2001.out_0" index="0" disallow="pedestrian" speed="13.33" length="169.40" shape="400.70,-13.60 400.70,-183.00"/>
    </edge>
    <edge id="1.to~20~3001.in" from="1.to~20~3001.end" to="1" priority="2">
        <lane id="1.to~20~3001.in_0" index="0" disallow="pedestrian" speed="13.33" length="169.40" shape="400.70,183.00 400.70,13.60"/>
    </edge>
    <edge id="1.to~20~3001.out" from="1" to="1.to~20~3001.end" priority="2">
        <lane id="1.to~20~3001.out_0" index="0" disallow="pedestrian" speed="13.33" length="169.40" shape="403.90,13.60 403.90,183.00"/>
    </edge>
    <tlLogic id="1" type="static" programID="0" offset="76">
        <phase duration="9" state="rrrrrrrrrGrrrG"/>
        <phase duration="3" state="rrrrrrrrryrrry"/>
        <phase duration="2" state="rrrrrrrrrrrrrr"/>
        <phase duration="56" state="rrrrrrGGGgGGGr"/>
        <phase duration="5" state="rrrrrryyyyyyyr"/>
        <phase duration="1" state="rrrrrrrrrrrrrr"/>
        <phase duration="8" state="GGgGGgrrrrrrrr"/>
        <phase duration="4" state="yyyyyyrrrrrrrr"/>
        <phase duration="2" state="rrrrrrrrrrrrrr"/>
    </tlLogic>
    <junction id="1" type="traffic_light" x="402.30" y="0.00" incLanes="1.to~20~3001.in_0 1.to~20~1001.in_0 1.to~20~1001.in_1 1.to~20~1001.in_2 1.to~20~2001.in_0 1.to~20~1000.in_0 1.to~20~1000.in_1 1.to~20~1000.in_2" intLanes=":1_0_0 :1_1_0 :1_14_0 :1_3_0 :1_4_0 :1_4_1 :1_6_0 :1_7_0 :1_8_0 :1_15_0 :1_10_0 :1_11_0 :1_11_1 :1_16_0" shape="399.10,13.60 405.50,13.60 405.94,11.38 406.50,10.60 407.28,10.04 408.28,9.71 409.50,9.60 409.50,-6.40 407.28,-7.20 406.50,-8.20 405.94,-9.60 405.61,-11.40 405.50,-13.60 399.10,-13.60 398.66,-11.38 398.10,-10.60 397.32,-10.04 396.32,-9.71 395.10,-9.60 395.10,6.40 397.32,7.20 398.10,8.20 398.66,9.60 398.99,11.40">
        <request index="0" response="00000000110000" foes="00000000110000" cont="0"/>
        <request index="1" response="11110001110000" foes="11111001110000" cont="0"/>
        <request index="2" response="11100101110000" foes="11100101110000" cont="1"/>
        <request index="3" response="00000000000000" foes="10000100000000" cont="0"/>
        <request index="4" response="00000000000100" foes="10001100000111" cont="0"/>
        <request index="5" response="00001000000100" foes="10001100000111" cont="0"/>
        <request index="6" response="01111000000100" foes="01111100000110" cont="0"/>
        <request index="7" response="01100000000000" foes="01100000000000" cont="0"/>
        <request index="8" response="11100001111000" foes="11100001111100" cont="0"/>
        <request index="9" response="11100001110010" foes="11100001110010" cont="1"/>
        <request index="10" response="00000000000000" foes="00000001000010" cont="0"/>
        <request index="11" response="00001000000000" foes="00001111000110" cont="0"/>
        <request index="12" response="00001000000100" foes="00001111000110" cont="0"/>
        <request index="13" response="00001000111100" foes="00001100111110" cont="1"/>
    </junction>
    <junction id="1.to~20~1000.end" type="dead_end" x="201.30" y="0.00" incLanes="1.to~20~1000.out_0 1.to~20~1000.out_1" intLanes="" shape="201.30,0.00 201.30,6.40 201.30,0.00"/>
    <junction id="1.to~20~1001.end" type="dead_end" x="603.30" y="0.00" incLanes="1.to~20~1001.out_0 1.to~20~1001.out_1" intLanes="" shape="603.30,0.00 603.30,-6.40 603.30,0.00"/>
    <junction id="1.to~20~2001.end" type="dead_end" x="402.30" y="-183.00" incLanes="1.to~20~2001.out_0" intLanes="" shape="402.30,-183.00 399.10,-183.00 402.30,-183.00"/>
    <junction id="1.to~20~3001.end" type="dead_end" x="402.30" y="183.00" incLanes="1.to~20~3001.out_0" intLanes="" shape="402.30,183.00 405.50,183.00 402.30,183.00"/>
    <junction id=":1_14_0" type="internal" x="401.38" y="6.59" incLanes=":1_2_0 1.to~20~2001.in_0" intLanes=":1_4_0 :1_4_1 :1_6_0 :1_7_0 :1_8_0 :1_11_0 :1_11_1 :1_13_0"/>
    <junction id=":1_15_0" type="internal" x="403.22" y="-6.59" incLanes=":1_9_0 1.to~20~3001.in_0" intLanes=":1_0_0 :1_1_0 :1_4_0 :1_4_1 :1_6_0 :1_11_0 :1_11_1 :1_13_0"/>
    <junction id=":1_16_0" type="internal" x="398.95" y="-0.65" incLanes=":1_13_0 1.to~20~1001.in_0 1.to~20~1001.in_1" intLanes=":1_1_0 :1_2_0 :1_3_0 :1_4_0 :1_4_1 :1_8_0 :1_9_0"/>
    <connection from="1.to~20~1000.in" to="1.to~20~2001.out" fromLane="0" toLane="0" via=":1_10_0" tl="1" linkIndex="6" dir="r" state="O"/>
    <connection from="1.to~20~1000.in" to="1.to~20~1001.out" fromLane="0" toLane="0" via=":1_11_0" tl="1" linkIndex="7" dir="s" state="O"/>
    <connection from="1.to~20~1000.in" to="1.to~20~1001.out" fromLane="1" toLane="1" via=":1_11_1" tl="1" linkIndex="8" dir="s" state="O"/>
    <connection from="1.to~20~1000.in" to="1.to~20~3001.out" fromLane="2" toLane="0" via=":1_13_0" tl="1" linkIndex="9" dir="l" state="o"/>
    <connection from="1.to~20~1001.in" to="1.to~20~3001.out" fromLane="0" toLane="0" via=":1_3_0" tl="1" linkIndex="10" dir="r" state="O"/>
    <connection from="1.to~20~1001.in" to="1.to~20~1000.out" fromLane="0" toLane="0" via=":1_4_0" tl="1" linkIndex="11" dir="s" state="O"/>
    <connection from="1.to~20~1001.in" to="1.to~20~1000.out" fromLane="1" toLane="1" via=":1_4_1" tl="1" linkIndex="12" dir="s" state="O"/>
    <connection from="1.to~20~1001.in" to="1.to~20~2001.out" fromLane="2" toLane="0" via=":1_6_0" tl="1" linkIndex="13" dir="l" state="o"/>
    <connection from="1.to~20~2001.in" to="1.to~20~1001.out" fromLane="0" toLane="0" via=":1_7_0" tl="1" linkIndex="0" dir="r" state="o"/>
    <connection from="1.to~20~2001.in" to="1.to~20~3001.out" fromLane="0" toLane="0" via=":1_8_0" tl="1" linkIndex="1" dir="s" state="o"/>
    <connection from="1.to~20~2001.in" to="1.to~20~1000.out" fromLane="0" toLane="1" via=":1_9_0" tl="1" linkIndex="2" dir="l" state="o"/>
    <connection from="1.to~20~3001.in" to="1.to~20~1000.out" fromLane="0" toLane="0" via=":1_0_0" tl="1" linkIndex="3" dir="r" state="o"/>
    <connection from="1.to~20~3001.in" to="1.to~20~2001.out" fromLane="0" toLane="0" via=":1_1_0" tl="1" linkIndex="4" dir="s" state="o"/>
    <connection from="1.to~20~3001.in" to="1.to~20~1001.out" fromLane="0" toLane="1" via=":1_2_0" tl="1" linkIndex="5" dir="l" state="o"/>
    <connection from=":1_0" to="1.to~20~1000.out" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":1_1" to="1.to~20~2001.out" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":1_2" to="1.to~20~1001.out" fromLane="0" toLane="1" via=":1_14_0" dir="l" state="m"/>
    <connection from=":1_14" to="1.to~20~1001.out" fromLane="0" toLane="1" dir="l" state="M"/>
    <connection from=":1_3" to="1.to~20~3001.out" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":1_4" to="1.to~20~1000.out" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":1_4" to="1.to~20~1000.out" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":1_6" to="1.to~20~2001.out" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":1_7" to="1.to~20~1001.out" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":1_8" to="1.to~20~3001.out" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":1_9" to="1.to~20~1000.out" fromLane="0" toLane="1" via=":1_15_0" dir="l" state="m"/>
    <connection from=":1_15" to="1.to~20~1000.out" fromLane="0" toLane="1" dir="l" state="M"/>
    <connection from=":1_10" to="1.to~20~2001.out" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":1_11" to="1.to~20~1001.out" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":1_11" to="1.to~20~1001.out" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":1_13" to="1.to~20~3001.out" fromLane="0" toLane="0" via=":1_16_0" dir="l" state="m"/>
    <connection from=":1_16" to="1.to~20~3001.out" fromLane="0" toLane="0" dir="l" state="M"/>
</net>
