<nodes>
    <node id="west" x="-300" y="0"/>
    <node id="A" x="0" y="0" type="traffic_light"/>
    <node id="B" x="280" y="0" type="traffic_light"/>
    <node id="C" x="640" y="0" type="traffic_light"/>
    <node id="east" x="940" y="0"/>
    <node id="A-north" x="0" y="200"/>
    <node id="A-south" x="0" y="-200"/>
    <node id="B-north" x="280" y="200"/>
    <node id="B-south" x="280" y="-200"/>
    <node id="C-north" x="640" y="200"/>
    <node id="C-south" x="640" y="-200"/>
    <node id="west_A" x="-60" y="0"/>
    <node id="A_B" x="220" y="0"/>
    <node id="B_A" x="60" y="0"/>
    <node id="B_C" x="580" y="0"/>
    <node id="C_B" x="340" y="0"/>
    <node id="east_C" x="700" y="0"/>
</nodes>
